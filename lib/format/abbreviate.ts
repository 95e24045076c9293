/** Shortens names for a box of fixed width, without cutting off what tells them apart. */

/** Numbers, words and single other characters. */
const TOKENS = /\d+|\p{L}+|./gsu;
/** This much of a long word is kept on each side of the place where two names part. */
const CONTEXT = 3;

function commonLength(a: string[], b: string[]): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length += 1;
  return length;
}

function render(letters: string[], kept: boolean[]): string {
  return letters.map((letter, at) => (kept[at] ? letter : at === 0 || kept[at - 1] ? '…' : '')).join('');
}

function shorten(name: string, others: string[], max: number): string {
  const letters = [...name];
  if (letters.length <= max) return name;
  const kept = letters.map(() => false);
  const partings = new Set(
    others.map((other) => Math.min(commonLength(letters, [...other]), letters.length - 1)),
  );
  let start = 0;
  for (const token of name.match(TOKENS) ?? []) {
    const end = start + [...token].length;
    for (const at of partings)
      if (at >= start && at < end)
        kept.fill(true, Math.max(start, at - CONTEXT), Math.min(end, at + CONTEXT + 1));
    start = end;
  }
  // What room is left goes to the start of the name.
  for (const at of letters.keys()) {
    if (kept[at]) continue;
    kept[at] = true;
    if ([...render(letters, kept)].length <= max) continue;
    kept[at] = false;
    break;
  }
  return render(letters, kept);
}

/** Maps each name to at most `max` characters, or to more where fewer would not tell it from the others. */
export function abbreviate(names: string[], max: number): Map<string, string> {
  const all = [...new Set(names)];
  const short = all.map((name) =>
    shorten(
      name,
      all.filter((other) => other !== name),
      max,
    ),
  );
  return new Map(
    all.map((name, index) => {
      const own = short[index] ?? name;
      return [name, short.indexOf(own) === short.lastIndexOf(own) ? own : name];
    }),
  );
}
