/** The properties by worker, with references followed. */
import { splitKey } from '@/lib/model/directives';
import type { Hit } from './findings';
import type { Properties, Property } from './properties';

/** jk_map_resolve_references() gives up beyond this. */
const MAX_DEPTH = 20;

export const splitList = (list: string | undefined): string[] => list?.split(/[ \t,]+/).filter(Boolean) ?? [];

export class Definitions {
  /** By prefix: `worker.NAME`, or any other that a reference may lead to. */
  readonly #own = new Map<string, Properties>();
  readonly #chains = new Map<string, string[]>();

  constructor(readonly properties: Properties) {
    for (const [key, property] of properties) {
      const dot = key.lastIndexOf('.');
      const prefix = key.slice(0, Math.max(dot, 0));
      this.#own.set(
        prefix,
        (this.#own.get(prefix) ?? new Map<string, Property>()).set(key.slice(dot + 1), property),
      );
    }
  }

  /** Every worker that has a directive of its own. */
  get names(): string[] {
    return [...this.#own.keys()]
      .filter((prefix) => prefix.startsWith('worker.'))
      .map((prefix) => prefix.slice(7));
  }

  has(worker: string): boolean {
    return this.#own.has(`worker.${worker}`);
  }

  find(worker: string, directive: string): Property | undefined {
    for (const prefix of this.#chain(worker)) {
      const found = this.#own.get(prefix)?.get(directive);
      if (found) return found;
    }
    return undefined;
  }

  /** The directive's line, or else the worker's first. */
  lineOf(worker: string, directive: string = ''): number | undefined {
    return (this.find(worker, directive) ?? this.#own.get(`worker.${worker}`)?.values().next().value)?.line;
  }

  /** The line that sets a directive for this worker: in its template, unless it overrides that. A dump copies inherited values. */
  setting(worker: string, directive: string, value: string | number): string {
    const [own = '', ...templates] = this.#chain(worker);
    const now = this.find(worker, directive)?.value;
    const owner = templates.findLast(
      (prefix) => this.#own.has(prefix) && this.#own.get(prefix)?.get(directive)?.value === now,
    );
    return `${owner ?? own}.${directive}=${value}`;
  }

  *referenceHits(): Generator<Hit> {
    for (const [key, { value, line }] of this.properties) {
      const parts = splitKey(key);
      if (parts?.directive !== 'reference' || value.includes('$(')) continue;
      const hit = { subject: parts.worker, line };
      if (!this.#own.has(value)) {
        const fix = this.has(value) ? `${key}=worker.${value}` : `# Define what ${key} names, or remove it.`;
        yield { rule: 'reference-missing', ...hit, fix: [fix] };
      } else if (this.#chain(parts.worker).length > MAX_DEPTH) {
        yield {
          rule: 'reference-cycle',
          ...hit,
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
      prefix = this.#own.get(prefix)?.get('reference')?.value;
    }
    return chain;
  }
}
