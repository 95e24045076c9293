/** Parses config text into a Config. An error names the line and the key, and never repeats a value. */
import { dirname, resolve } from 'node:path';
import {
  type Document,
  LineCounter,
  type Node,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  parseDocument,
  visit,
} from 'yaml';
import type { z } from 'zod';
import { SetupError, describeFileError } from '@/lib/server/base/errors';
import { type Config, type FrontendConfig, configSchema, frontendConfigSchema } from './schema';
import { PATH_KEYS, readSmallFile } from './values';

type Path = readonly PropertyKey[];
type Env = Record<string, string | undefined>;

/** These replace the yaml library's messages, which can quote the text and so reveal a password. */
const SYNTAX_MESSAGES: Record<string, string> = {
  DUPLICATE_KEY: 'this key is given twice',
  TAB_AS_INDENT: 'indent with spaces, not tabs',
  BAD_INDENT: 'the indentation is wrong',
  BLOCK_AS_IMPLICIT_KEY:
    'the indentation is wrong here or on the next line, or a value with ": " in it needs quotes',
  MULTILINE_IMPLICIT_KEY: 'expected "key: value"',
  MISSING_CHAR: 'a colon, dash, quote or bracket is missing, or the indentation is wrong',
  MULTIPLE_DOCS: 'a second document starts here; remove the ---',
};
const NEEDS_QUOTES = 'this is not valid YAML; put a value with special characters in single quotes';

function keyName(path: Path): string {
  return path
    .map((part) => (typeof part === 'number' ? `[${part}]` : `.${String(part)}`))
    .join('')
    .replace(/^\./, '');
}

/** The deepest node along `path` that the document has: for a missing key, the entry that lacks it. */
function nodeAt(document: Document, path: Path): Node | undefined {
  let node: unknown = document.contents;
  let value: unknown = document.contents;
  for (const part of path) {
    const item = isMap(value)
      ? value.items.find(({ key }) => isScalar(key) && key.value === part)
      : isSeq(value) && value.items[Number(part)];
    if (!item) break;
    [node, value] = isPair(item) ? [item.key, item.value] : [item, item];
  }
  return isNode(node) ? node : undefined;
}

/** Returns the key that a schema issue is about, and the words that follow that key in the error message. */
function explain(issue: z.core.$ZodIssue): [Path, string] {
  if (issue.code === 'unrecognized_keys') {
    return [
      [...issue.path, issue.keys[0] ?? ''],
      'is not a known key; check its spelling, case and indentation',
    ];
  }
  if (issue.code === 'invalid_type' && issue.input === undefined) return [issue.path, 'is missing'];
  if (issue.code === 'invalid_type' && issue.expected === 'array')
    return [issue.path, 'must be a list, each entry starting with "- "'];
  if (issue.code === 'invalid_type' && issue.expected === 'object')
    return [issue.path, 'must be made of "key: value" lines'];
  return [issue.path, issue.message];
}

function firstIssue(error: z.ZodError): [Path, string] {
  // A misspelt key also makes the right one missing; the spelling is the cause.
  const issue = error.issues.find(({ code }) => code === 'unrecognized_keys') ?? error.issues[0];
  return issue ? explain(issue) : [[], 'is not valid'];
}

export function parseYaml(source: string, lineCounter?: LineCounter): Document {
  // Web pages and word processors turn indentation, and the space after a key, into no-break spaces.
  const plain = source.replace(/^[ \u00a0-]*(\w+:[ \u00a0]*)?/gm, (indent) =>
    indent.replaceAll('\u00a0', ' '),
  );
  return parseDocument(plain, { schema: 'failsafe', merge: true, prettyErrors: false, lineCounter });
}

export function parseConfig(source: string, file: string, env: Env = process.env): Config {
  const lines = new LineCounter();
  const document = parseYaml(source, lines);
  const failAt = (offset: number | undefined, message: string): never => {
    throw new SetupError(`${file}, line ${lines.linePos(offset ?? 0).line}: ${message}.`);
  };

  const syntax = document.errors[0] ?? document.warnings[0];
  if (syntax) failAt(syntax.pos[0], SYNTAX_MESSAGES[syntax.code] ?? NEEDS_QUOTES);

  visit(document, {
    Alias(_, alias) {
      if (!alias.resolve(document)) failAt(alias.range?.[0], NEEDS_QUOTES);
    },
    Pair(_, { value }) {
      // `frontends:` with nothing after it is the same as leaving it out.
      const empty =
        value === null || (isScalar(value) && value.type === 'PLAIN' && !value.value && !value.anchor);
      return empty ? visit.REMOVE : undefined;
    },
    Scalar(role, scalar, ancestors) {
      if (role === 'key' || typeof scalar.value !== 'string') return;
      const key = String(ancestors.findLast(isPair)?.key ?? 'a value');
      const value = scalar.value.replace(/\$(\$?)\{(\w+)\}/g, (reference, escaped: string, name: string) =>
        escaped
          ? reference.slice(1)
          : (env[name] ??
            failAt(scalar.range?.[0], `${key} uses \${${name}}, which is not set in the environment`)),
      );
      scalar.value = PATH_KEYS.test(key) && value.trim() ? resolve(dirname(file), value.trim()) : value;
    },
  });

  let data: unknown;
  try {
    data = document.toJS();
  } catch {
    failAt(0, 'its anchors and aliases cannot be expanded');
  }
  const parsed = configSchema.safeParse(data || {}, { reportInput: true });
  if (parsed.success) return parsed.data;
  const [path, message] = firstIssue(parsed.error);
  return failAt(nodeAt(document, path)?.range?.[0], `${keyName(path) || 'the file'} ${message}`);
}

export function readConfigText(file: string): string {
  try {
    return readSmallFile(file);
  } catch (error) {
    throw new SetupError(`Cannot read the config file ${file}: ${describeFileError(error)}.`);
  }
}

/** One front end given outside a file: on the command line, or on the Connect page. */
export function parseFrontend(entry: unknown): FrontendConfig {
  const parsed = frontendConfigSchema.safeParse(entry, { reportInput: true });
  if (parsed.success) return parsed.data;
  const [path, message] = firstIssue(parsed.error);
  throw new SetupError(`The ${keyName(path)} ${message}.`);
}
