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
  readonly #families = new Map<Name, string[]>();

  constructor(
    private readonly prefix: string,
    private readonly help: Record<Name, string>,
  ) {}

  /** A figure that is not known gives no series. */
  readonly put = (name: Name, labelled: string, value: number | boolean | null | undefined): void => {
    if (value == null) return;
    const full = this.prefix + name;
    let lines = this.#families.get(name);
    if (!lines) {
      lines = [
        `# HELP ${full} ${this.help[name]}`,
        `# TYPE ${full} ${name.endsWith('_total') ? 'counter' : 'gauge'}`,
      ];
      this.#families.set(name, lines);
    }
    lines.push(`${full}${labelled && `{${labelled}}`} ${Number(value)}`);
  };

  *chunks(): Generator<string> {
    for (const lines of this.#families.values()) yield `${lines.join('\n')}\n`;
  }
}
