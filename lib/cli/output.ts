import { printable } from '@/lib/format/printable';

/** The exit code of a command that could not do its job, or could not tell. */
export const EXIT_UNKNOWN = 3;

/** Prints exactly one line, so that a line break in a name or a route cannot forge another. */
export function print(line: string = ''): void {
  console.log(printable(line));
}

export function printJson(value: unknown): void {
  console.log(JSON.stringify(value, null, 2).split('\n').map(printable).join('\n'));
}

/** A name as one argument of a command that is offered for pasting. */
export function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** Rows as lines with aligned columns. */
export function columns(cells: string[][]): string[] {
  const rows = cells.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of rows)
    row.forEach((cell, index) => (widths[index] = Math.max(widths[index] ?? 0, cell.length)));
  return rows.map((row) =>
    row
      .map((cell, index) => cell.padEnd(widths[index] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

/** For the person watching, so it goes to standard error. */
export function warn(line: string): void {
  console.error(printable(line));
}

/** A command's failure that scripts can tell apart: by its exit code, and with --json by `code`. */
export class Failure extends Error {
  details: object = {};

  constructor(
    readonly exit: number,
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

const LOGGED_EVERY_MS = 10_000;

/** One line that rewrites itself on a terminal; in a log, a line every so often. */
export class Progress {
  #loggedAt = -Infinity;

  show(line: string): void {
    if (process.stderr.isTTY) {
      this.clear();
      process.stderr.write(printable(line).slice(0, (process.stderr.columns || 80) - 1));
    } else if (performance.now() - this.#loggedAt > LOGGED_EVERY_MS) {
      this.#loggedAt = performance.now();
      warn(line);
    }
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  }
}
