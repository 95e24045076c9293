/**
 * Prometheus's text format. prom-client takes over a second for ten thousand members, in which no hold
 * would be put back; most of that goes on labels, which here are written once for each member.
 */
export const CONTENT_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

/** Labels as they stand between the braces, after those `before`. */
export function labels(values: Record<string, string>, before: string = ''): string {
  const escaped = (value: string): string =>
    value.replace(/[\\"\n]/g, (char) => (char === '\n' ? '\\n' : `\\${char}`));
  const pairs = Object.entries(values).map(([name, value]) => `${name}="${escaped(value)}"`);
  return (before ? [before, ...pairs] : pairs).join(',');
}

/** A name that ends in _total is a counter, and any other a gauge. */
export class Exposition<Name extends string> {
  /** The lines are written only as they are sent, since together they run to many megabytes. */
  readonly #families = new Map<Name, { labels: string[]; values: number[] }>();

  constructor(
    private readonly prefix: string,
    private readonly help: Record<Name, string>,
  ) {}

  /** A figure that is not known gives no series. */
  readonly put = (name: Name, labelled: string, value: number | boolean | null | undefined): void => {
    if (value == null) return;
    let family = this.#families.get(name);
    if (!family) this.#families.set(name, (family = { labels: [], values: [] }));
    family.labels.push(labelled);
    family.values.push(Number(value));
  };

  *lines(): Generator<string> {
    for (const [name, family] of this.#families) {
      const full = this.prefix + name;
      yield `# HELP ${full} ${this.help[name]}\n# TYPE ${full} ${name.endsWith('_total') ? 'counter' : 'gauge'}\n`;
      for (const [index, labelled] of family.labels.entries())
        yield `${full}${labelled && `{${labelled}}`} ${family.values[index]}\n`;
    }
  }
}
