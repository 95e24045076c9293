/** The properties by worker, with references followed. */
import { splitKey } from '@/lib/model/directives';
import type { Violation } from './findings';
import type { Properties, Property } from './properties';

/** jk_map_resolve_references() gives up on a chain of references that is deeper than this. */
const MAX_DEPTH = 20;

export const splitList = (list: string | undefined): string[] => list?.split(/[ \t,]+/).filter(Boolean) ?? [];

export class Definitions {
  /** The properties by key prefix: `worker.NAME`, or any other prefix that a reference may point to. */
  readonly #byPrefix = new Map<string, Properties>();
  readonly #chains = new Map<string, string[]>();

  constructor(readonly properties: Properties) {
    for (const [key, property] of properties) {
      const dot = key.lastIndexOf('.');
      const prefix = key.slice(0, Math.max(dot, 0));
      this.#byPrefix.set(
        prefix,
        (this.#byPrefix.get(prefix) ?? new Map<string, Property>()).set(key.slice(dot + 1), property),
      );
    }
  }

  /** Every worker that has a directive of its own. */
  get names(): string[] {
    return [...this.#byPrefix.keys()]
      .filter((prefix) => prefix.startsWith('worker.'))
      .map((prefix) => prefix.slice(7));
  }

  has(worker: string): boolean {
    return this.#byPrefix.has(`worker.${worker}`);
  }

  find(worker: string, directive: string): Property | undefined {
    for (const prefix of this.#chain(worker)) {
      const found = this.#byPrefix.get(prefix)?.get(directive);
      if (found) return found;
    }
    return undefined;
  }

  /** The line number of the directive, or else of the worker's first directive. */
  lineOf(worker: string, directive: string = ''): number | undefined {
    return (this.find(worker, directive) ?? this.#byPrefix.get(`worker.${worker}`)?.values().next().value)
      ?.line;
  }

  /**
   * Builds the line that sets a directive for this worker. The line names the worker's template, unless the
   * worker overrides the template's value. Values are compared because a startup dump copies inherited values
   * onto each worker.
   */
  setting(worker: string, directive: string, value: string | number): string {
    const [workerPrefix = '', ...templates] = this.#chain(worker);
    const current = this.find(worker, directive)?.value;
    const owner = templates.findLast(
      (prefix) => this.#byPrefix.has(prefix) && this.#byPrefix.get(prefix)?.get(directive)?.value === current,
    );
    return `${owner ?? workerPrefix}.${directive}=${value}`;
  }

  *referenceViolations(): Generator<Violation> {
    for (const [key, { value, line }] of this.properties) {
      const parts = splitKey(key);
      if (parts?.directive !== 'reference' || value.includes('$(')) continue;
      const violation = { subject: parts.worker, line };
      if (!this.#byPrefix.has(value)) {
        const fix = this.has(value) ? `${key}=worker.${value}` : `# Define what ${key} names, or remove it.`;
        yield { rule: 'reference-missing', ...violation, fix: [fix] };
      } else if (this.#chain(parts.worker).length > MAX_DEPTH) {
        yield {
          rule: 'reference-cycle',
          ...violation,
          fix: ['# Remove one of these reference lines, so that the chain ends.'],
        };
      }
    }
  }

  #chain(worker: string): string[] {
    let chain = this.#chains.get(worker);
    if (chain) return chain;
    this.#chains.set(worker, (chain = []));
    for (let prefix: string | undefined = `worker.${worker}`; prefix && chain.length <= MAX_DEPTH;) {
      chain.push(prefix);
      prefix = this.#byPrefix.get(prefix)?.get('reference')?.value;
    }
    return chain;
  }
}
