/** Edits the config file, keeping its comments, variables, layout and encoding. */
import {
  closeSync,
  existsSync,
  fsyncSync,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { SetupError, describeFileError } from '@/lib/server/base/errors';
import { parseConfig, parseYaml, readConfigText } from './parse';
import type { Config } from './schema';
import { type Path, type YamlValue, expandItem, setInYaml } from './splice';

const OWNER_ONLY = 0o600;
const UTF8_MARK = '\xef\xbb\xbf';

type Data = Record<string | number, unknown>;

/** The file's values as they are written, with each alias replaced by a copy. */
function dataOf(text: string): Data {
  return JSON.parse(JSON.stringify(parseYaml(text).toJS() || {})) as Data;
}

function withValue(data: unknown, [key, ...rest]: Path, value: unknown): unknown {
  if (key === undefined) return value;
  const inner = withValue((data as Data | undefined)?.[key], rest, value);
  if (typeof key === 'number')
    return (Array.isArray(data) ? data : []).toSpliced(key, 1, ...(inner === undefined ? [] : [inner]));
  return JSON.parse(JSON.stringify({ ...(typeof data === 'object' && data), [key]: inner }));
}

/** `${NAME}` in typed values is escaped, so that it is not read back as an environment variable. */
function literal(value: YamlValue): YamlValue {
  return JSON.parse(JSON.stringify(value).replace(/\$\{\w+\}/g, (reference) => `$${reference}`)) as YamlValue;
}

/** Gives `text` the line ends and encoding of `old`. Lines that stay keep their bytes, even in a legacy encoding. */
function encodeLike(old: Buffer, text: string): Buffer {
  const bytes = old.toString('latin1');
  const newline = /\r\0?\n/.test(bytes) ? '\r\n' : '\n';
  if (bytes.startsWith('\xff\xfe') || bytes.startsWith('\xfe\xff')) {
    const wide = Buffer.from(`\uFEFF${text.replaceAll('\n', newline)}`, 'utf16le');
    return bytes.startsWith('\xff') ? wide : wide.swap16();
  }
  const mark = bytes.startsWith(UTF8_MARK) ? UTF8_MARK : '';
  const oldLines = bytes.slice(mark.length).split(/\r?\n/);
  const known = new Map(oldLines.map((line) => [Buffer.from(line, 'latin1').toString(), line]));
  const lines = text.split('\n').map((line) => known.get(line) ?? Buffer.from(line).toString('latin1'));
  return Buffer.from(mark + lines.join(newline), 'latin1');
}

/** Writes through a temporary file, so that a crash or a full disk leaves the old file intact. */
function replaceFile(file: string, content: Buffer): void {
  const temporary = `${file}.${process.pid}.tmp`;
  try {
    // In a container, a run that was killed half way had the same process id.
    rmSync(temporary, { force: true });
    const descriptor = openSync(temporary, 'wx', OWNER_ONLY);
    try {
      writeFileSync(descriptor, content);
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(temporary, file);
  } catch (error) {
    if (existsSync(temporary)) rmSync(temporary);
    throw new SetupError(`Cannot write ${file}: ${describeFileError(error)}. Make the change in it by hand.`);
  }
}

/** The file as it is on disk now, and the edits made to it so far. Every failure is a SetupError. */
export class ConfigDraft {
  /** What the file meant before any edit. */
  readonly config: Config;
  #text: string;

  constructor(private readonly file: string) {
    this.#text = existsSync(file) ? readConfigText(file) : '';
    this.config = parseConfig(this.#text, file);
  }

  /** The keys that are written at `path`. */
  keysAt(path: Path): string[] {
    const found = path.reduce<unknown>((data, key) => (data as Data | undefined)?.[key], dataOf(this.#text));
    return typeof found === 'object' && found ? Object.keys(found) : [];
  }

  /** Sets a value, or with undefined removes it. It refuses an edit that would change anything else. */
  set(path: Path, given: YamlValue | undefined): void {
    const [list, index] = path;
    const value = given === undefined ? undefined : literal(given);
    const before =
      list === 'frontends' && path.length > 2
        ? expandItem(this.#text, list, Number(index), 'url')
        : this.#text;
    const after = setInYaml(before, path, value);
    let exact = false;
    try {
      exact = isDeepStrictEqual(dataOf(after), withValue(dataOf(before), path, value));
    } catch {
      // The yaml library throws for an alias whose anchor has gone, which is refused below.
    }
    if (!exact)
      throw new SetupError(
        `This cannot be changed in ${this.file} without changing something else there, as when entries share values through & and *. Make the change by hand.`,
      );
    this.#text = after;
  }

  /** Nothing is written unless the result is a valid config. */
  save(): void {
    parseConfig(this.#text, this.file);
    if (!existsSync(this.file)) return replaceFile(this.file, Buffer.from(this.#text));
    replaceFile(realpathSync(this.file), encodeLike(readFileSync(this.file), this.#text));
  }
}
