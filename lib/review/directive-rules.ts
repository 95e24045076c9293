/** Rules about the text of the directives, as opposed to the effective settings that result from them. */
import { distance } from 'fastest-levenshtein';
import {
  DEPRECATED_DIRECTIVES,
  FLAG_DIRECTIVES,
  JNI_DIRECTIVES,
  KNOWN_DIRECTIVES,
  NUMBER_DIRECTIVES,
  splitKey,
} from '@/lib/model/directives';
import type { Definitions } from './definitions';
import {
  HOST_WITH_PORT,
  JK_ACTIVATIONS,
  LOCKS,
  METHODS,
  listedWorkers,
  matchChoice,
  memberNames,
  toFlag,
} from './effective';
import type { Violation } from './findings';

const TYPES = new Set(['ajp12', 'ajp13', 'ajp14', 'lb', 'status']);
const CHOICES = new Map([
  ['activation', JK_ACTIVATIONS],
  ['method', METHODS],
  ['lock', LOCKS],
]);
const MAX_TEXT_BYTES = 60;

/** Describes the values that the directive accepts, or returns undefined if `value` is one of them. */
function expectedValue(directive: string, value: string): string | undefined {
  const choices = CHOICES.get(directive);
  if (choices) return matchChoice(choices, value) ? undefined : `one of ${choices.join(', ')}`;
  if (directive === 'ping_mode') return /^[cpia, ]+$/i.test(value) ? undefined : 'A, or any of C, P and I';
  if (FLAG_DIRECTIVES.has(directive)) return toFlag(value) === undefined ? 'true or false' : undefined;
  // The suffixes k and m are accepted only for sizes, because on a time the author may have meant m as
  // minutes.
  const number = /size|buffer/.test(directive) ? /^\d{1,9}[km]?$/i : /^-?\d{1,9}(\*.*)?$/;
  return NUMBER_DIRECTIVES.has(directive) && !number.test(value)
    ? 'a whole number, without a unit'
    : undefined;
}

function replacement(key: string, directive: string, value: string): string[] {
  const successor = DEPRECATED_DIRECTIVES.get(directive);
  if (!successor || (successor === 'activation' && !toFlag(value))) return [`# Remove ${key}`];
  return [
    `# In place of ${key}:`,
    `${key.slice(0, -directive.length)}${successor}=${successor === 'activation' ? directive : value}`,
  ];
}

function* lineViolations({ properties }: Definitions): Generator<Violation> {
  const referenced = new Set(
    [...properties].flatMap(([key, { value }]) => (key.endsWith('.reference') ? value : [])),
  );
  for (const [key, { value, line }] of properties) {
    const violation = { subject: key, line };
    const directive = splitKey(key)?.directive;
    if (directive === undefined) {
      const [first = '', ...rest] = key.split('.');
      const meant =
        first.length < 10 &&
        distance(first.toLowerCase(), 'worker') <= 2 &&
        KNOWN_DIRECTIVES.has(rest.at(-1) ?? '');
      if (meant && !referenced.has(key.slice(0, key.lastIndexOf('.'))))
        yield { rule: 'misspelt-prefix', ...violation, fix: [`# Rename ${key} to worker.${rest.join('.')}`] };
      continue;
    }
    if (DEPRECATED_DIRECTIVES.has(directive) || JNI_DIRECTIVES.has(directive))
      yield { rule: 'deprecated', directive, ...violation, fix: replacement(key, directive, value) };
    const takes = value.includes('$(') ? undefined : expectedValue(directive, value);
    if (takes) yield { rule: 'bad-value', directive, ...violation, fix: [`# ${key} takes ${takes}.`] };
  }
}

function* workerViolations(
  definitions: Definitions,
  name: string,
  listedAt: number | undefined,
): Generator<Violation> {
  const valueOf = (directive: string): string => definitions.find(name, directive)?.value ?? '';
  const at = (directive: string): Pick<Violation, 'subject' | 'line'> => ({
    subject: name,
    line: definitions.lineOf(name, directive) ?? listedAt,
  });
  const type = valueOf('type') || 'ajp13';
  if (!definitions.has(name) && name !== 'ajp13')
    yield {
      rule: 'unconfigured',
      ...at(''),
      fix: [`worker.${name}.host=<its host>`, `worker.${name}.port=8009`],
    };
  if (!TYPES.has(type) && !type.includes('$('))
    yield { rule: 'unknown-type', ...at('type'), fix: [`# worker.${name}.type takes ajp13, lb or status.`] };
  if (type === 'lb' && memberNames(definitions, name).length === 0)
    yield { rule: 'no-members', ...at('type'), fix: [`worker.${name}.balance_workers=<its members>`] };
  const [, host, port] = HOST_WITH_PORT.exec(valueOf('host')) ?? [];
  if (host)
    yield {
      rule: 'host-with-port',
      ...at('host'),
      fix: [`worker.${name}.host=${host.replace(/^\[|\]$/g, '')}`, `worker.${name}.port=${port}`],
    };
  for (const directive of ['name', 'host', 'route', 'domain', 'redirect']) {
    if (Buffer.byteLength(directive === 'name' ? name : valueOf(directive)) > MAX_TEXT_BYTES)
      yield { rule: 'too-long', directive, ...at(directive), fix: [`# Shorten the ${directive}.`] };
  }
}

export function* directiveViolations(definitions: Definitions): Generator<Violation> {
  yield* lineViolations(definitions);
  const list = definitions.properties.get('worker.list');
  if (!list && !definitions.has('ajp13'))
    yield { rule: 'no-workers', subject: 'the file', fix: ['worker.list=<the workers that JkMount names>'] };

  const used = new Map<string, number | undefined>();
  for (const name of listedWorkers(definitions)) {
    used.set(name, list?.line);
    if (definitions.find(name, 'type')?.value !== 'lb') continue;
    for (const member of memberNames(definitions, name))
      used.set(member, definitions.lineOf(name, 'balance_workers'));
  }
  for (const [name, line] of used) if (!name.includes('$(')) yield* workerViolations(definitions, name, line);

  // A list that contains an environment variable could name any worker, so no worker is reported as unlisted.
  if (!list || [...used.keys()].some((name) => name.includes('$('))) return;
  const templates = new Set(definitions.names.map((name) => definitions.find(name, 'reference')?.value));
  for (const name of definitions.names) {
    if (!used.has(name) && !templates.has(`worker.${name}`))
      yield {
        rule: 'unlisted',
        subject: name,
        line: definitions.lineOf(name),
        fix: [`# Add ${name} to worker.list or to a balance_workers, or remove it.`],
      };
  }
}
