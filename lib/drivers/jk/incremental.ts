/**
 * Most members of a large balancer are the same from one poll to the next, and parsing them again would be
 * most of Steelyard's work. This compares bytes with the last reply, and parses only the members that differ.
 * It knows members by mod_jk's own layout of one attribute per line; any other reply is simply parsed whole.
 */
import type { MemberReading } from '@/lib/drivers/driver';
import { type JkStatus, UNCHANGED, parseStatus } from './parse';

const OPENING = /\n( +<(?:[\w.-]+:)?member\n)/;
/** The only attribute that changes while nothing happens to the member. The comparison skips its value. */
const RESET_AGE = Buffer.from(' last_reset_ago="');
const CLOSING = Buffer.from('/>\n');
const NEWLINE = 0x0a;

/**
 * A member's byte offsets in a reply. The compared parts run from `start` to `resetAge`, and from `tail` (the
 * end of that line) to `end`.
 */
interface Span {
  start: number;
  resetAge: number;
  tail: number;
  end: number;
}

interface ParsedReply {
  reply: Buffer;
  spans: Span[];
  members: MemberReading[];
}

function findSpan(reply: Buffer, start: number): Span | undefined {
  const resetAge = reply.indexOf(RESET_AGE, start);
  const tail = reply.indexOf(NEWLINE, resetAge);
  const end = reply.indexOf(CLOSING, start) + CLOSING.length;
  return resetAge > 0 && tail > 0 && end > tail ? { start, resetAge, tail, end } : undefined;
}

/** Returns the span at `start` if its bytes are the same as the old span's. */
function matchSpan(reply: Buffer, start: number, old: Buffer, oldSpan: Span): Span | undefined {
  const resetAge = start + oldSpan.resetAge - oldSpan.start;
  const value = resetAge + RESET_AGE.length;
  if (
    value > reply.length ||
    reply.compare(old, oldSpan.start, oldSpan.resetAge + RESET_AGE.length, start, value) !== 0
  )
    return undefined;
  let tail = value;
  while (tail < reply.length && reply[tail] !== NEWLINE) tail += 1;
  for (let at = 0; at < oldSpan.end - oldSpan.tail; at += 1)
    if (reply[tail + at] !== old[oldSpan.tail + at]) return undefined;
  return { start, resetAge, tail, end: tail + oldSpan.end - oldSpan.tail };
}

export class IncrementalParser {
  #previous: ParsedReply | undefined;

  read(reply: Buffer): JkStatus {
    const previous = this.#previous;
    const opening = Buffer.from(OPENING.exec(reply.toString('latin1', 0, 8192))?.[1] ?? '');
    const spans: Span[] = [];
    const runs: MemberReading[][] = [];
    let text = '';
    let copied = 0;
    for (let from = 0; opening.length > 0;) {
      const oldSpan = previous?.spans[spans.length];
      // The next member usually follows at once.
      let same = previous && oldSpan && matchSpan(reply, from, previous.reply, oldSpan);
      const start = same ? from : reply.indexOf(opening, from);
      if (start < 0) break;
      if (start > from) same = previous && oldSpan && matchSpan(reply, start, previous.reply, oldSpan);
      const span = same ?? findSpan(reply, start);
      if (!span) break;
      if (same) {
        if (start > copied)
          text += `${reply.toString('utf8', copied, start)}<${UNCHANGED} run="${runs.push([]) - 1}"/>`;
        runs.at(-1)?.push(previous?.members[spans.length] as MemberReading);
        copied = span.end;
      }
      spans.push(span);
      from = span.end;
    }
    const status = parseStatus(text + reply.toString('utf8', copied), runs);
    const members = status.balancers.flatMap((balancer) => balancer.members);
    this.#previous = members.length === spans.length ? { reply, spans, members } : undefined;
    return status;
  }
}
