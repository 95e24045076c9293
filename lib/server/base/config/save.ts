/** Adds a front end to the config file, keeping its comments. */
import {
  closeSync,
  existsSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { isMap, isNode, isSeq } from 'yaml';
import { SetupError, describeFileError } from '@/lib/server/base/errors';
import { parseConfig, parseYaml, readConfigText } from './parse';

const OWNER_ONLY = 0o600;

function withFrontend(source: string, entry: object): string {
  const document = parseYaml(source);
  if (!isMap(document.contents)) {
    const comments = source.replace(/^---\s*$/m, '').trim();
    return `${comments ? `${comments}\n` : ''}${withFrontend('frontends: []', entry)}`;
  }
  // `${NAME}` in the typed values is escaped, so that it is not read back as an environment variable.
  const literal: unknown = JSON.parse(
    JSON.stringify(entry).replace(/\$\{\w+\}/g, (reference) => `$${reference}`),
  );
  const old = document.get('frontends', true);
  const list = isSeq(old) ? old : document.createNode<unknown[]>([]);
  if (list !== old) {
    if (isNode(old))
      list.commentBefore = [old.commentBefore, old.comment].filter(Boolean).join('\n') || undefined;
    document.set('frontends', list);
  }
  if (list.items.length === 0) list.flow = false;
  list.add(document.createNode(literal));
  return document.toString({ lineWidth: 0 });
}

/** Writes through a temporary file, so that a crash or a full disk leaves the old file intact. */
function replaceFile(file: string, content: string): void {
  const temporary = `${file}.${process.pid}.tmp`;
  try {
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
    throw new SetupError(
      `Cannot write ${file}: ${describeFileError(error)}. Add the front end to it by hand.`,
    );
  }
}

/** `entry` has text for every value, as the file does. Nothing is written unless the result is a valid config. */
export function saveFrontend(file: string, entry: object): void {
  const exists = existsSync(file);
  const source = exists ? readConfigText(file) : '';
  parseConfig(source, file);
  const content = withFrontend(source, entry);
  parseConfig(content, file);
  replaceFile(exists ? realpathSync(file) : file, content);
}
