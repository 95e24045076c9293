/**
 * From one poll to the next, little but the counters changes in Apache's reply. Comparing its bytes with an earlier
 * reply finds those at a fraction of the cost of parsing it.
 */

const [MINUS, ZERO, NINE] = [0x2d, 0x30, 0x39];
/** More digits than this may not be exact, so they are left to the parser. */
const MAX_DIGITS = 15;

const isDigit = (byte: number | undefined): boolean => byte !== undefined && byte >= ZERO && byte <= NINE;

function endOfNumber(bytes: Buffer, start: number): number {
  let end = bytes[start] === MINUS ? start + 1 : start;
  while (isDigit(bytes[end])) end += 1;
  return end;
}

function numberAt(bytes: Buffer, start: number, end: number): number {
  const negative = bytes[start] === MINUS;
  let value = 0;
  for (let at = negative ? start + 1 : start; at < end; at += 1)
    value = value * 10 + (bytes[at] as number) - ZERO;
  return negative ? -value : value;
}

const viewOf = ({ buffer, byteOffset, length }: Buffer): DataView => new DataView(buffer, byteOffset, length);

/** Is told where a changed number stands in the old reply, and its new value. */
export type AcceptNumber = (from: number, to: number, value: number) => boolean;

export class Comparison {
  readonly #oldWords: DataView;
  readonly #words: DataView;

  constructor(
    readonly old: Buffer,
    private readonly reply: Buffer,
  ) {
    [this.#oldWords, this.#words] = [viewOf(old), viewOf(reply)];
  }

  /**
   * Compares the reply from `start` with the old one from `oldStart` to `oldEnd`. Gives where the match ends in the
   * reply; or -1 if anything differs but whole numbers that are accepted.
   */
  match(oldStart: number, oldEnd: number, start: number, accept: AcceptNumber): number {
    const { old, reply } = this;
    let shift = start - oldStart;
    for (
      let at = this.#skipSame(oldStart, oldEnd, shift);
      at < oldEnd;
      at = this.#skipSame(at, oldEnd, shift)
    ) {
      while (at > oldStart && (isDigit(old[at - 1]) || old[at - 1] === MINUS)) at -= 1;
      const from = at + shift;
      const oldTo = endOfNumber(old, at);
      const to = endOfNumber(reply, from);
      const comparable =
        oldTo > at &&
        to > from &&
        to - from <= MAX_DIGITS &&
        isDigit(reply[to - 1]) &&
        old[oldTo] === reply[to];
      if (
        !comparable ||
        oldTo >= oldEnd ||
        old[oldTo] === MINUS ||
        !accept(at, oldTo, numberAt(reply, from, to))
      )
        return -1;
      shift = to - oldTo;
      at = oldTo;
    }
    return oldEnd + shift;
  }

  /** Gives the first offset in the old reply at which the two differ, or one of them has ended. */
  #skipSame(from: number, oldEnd: number, shift: number): number {
    const oldWords = this.#oldWords;
    const words = this.#words;
    const end = Math.min(oldEnd, this.reply.length - shift);
    let at = from;
    while (at + 4 <= end && oldWords.getInt32(at, true) === words.getInt32(at + shift, true)) at += 4;
    while (at < end && oldWords.getUint8(at) === words.getUint8(at + shift)) at += 1;
    return at;
  }
}
