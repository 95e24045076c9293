/**
 * Most members of a large balancer are the same from one poll to the next, and parsing them again would be
 * most of Steelyard's work. This compares bytes with the last reply, and parses only the members that differ.
 * It knows members by mod_jk's own layout of one attribute per line; any other reply is simply parsed whole.
 */
import type { MemberReading } from '@/lib/drivers/driver';
import { type JkStatus, UNCHANGED, parseStatus } from './parse';

const OPENING = /\n( +<(?:[\w.-]+:)?member\n)/;
/** The one attribute that changes by itself. */
const CLOCK = Buffer.from(' last_reset_ago="');
const CLOSING = Buffer.from('/>\n');
const NEWLINE = 0x0a;

/** Where a member stood in its reply: from `start` to its clock, and from the end of that line to `end`. */
interface Span {
  start: number;
  clock: number;
  tail: number;
  end: number;
}

interface Known {
  reply: Buffer;
  spans: Span[];
  members: MemberReading[];
}

function locate(reply: Buffer, start: number): Span | undefined {
  const clock = reply.indexOf(CLOCK, start);
  const tail = reply.indexOf(NEWLINE, clock);
  const end = reply.indexOf(CLOSING, start) + CLOSING.length;
  return clock > 0 && tail > 0 && end > tail ? { start, clock, tail, end } : undefined;
}

/** The span at `start`, if it has the same bytes as the old one. */
function match(reply: Buffer, start: number, old: Buffer, was: Span): Span | undefined {
  const clock = start + was.clock - was.start;
  const value = clock + CLOCK.length;
  if (value > reply.length || reply.compare(old, was.start, was.clock + CLOCK.length, start, value) !== 0)
    return undefined;
  let tail = value;
  while (tail < reply.length && reply[tail] !== NEWLINE) tail += 1;
  for (let at = 0; at < was.end - was.tail; at += 1)
    if (reply[tail + at] !== old[was.tail + at]) return undefined;
  return { start, clock, tail, end: tail + was.end - was.tail };
}

export class IncrementalParser {
  #known: Known | undefined;

  read(reply: Buffer): JkStatus {
    const known = this.#known;
    const opening = Buffer.from(OPENING.exec(reply.toString('latin1', 0, 8192))?.[1] ?? '');
    const spans: Span[] = [];
    const runs: MemberReading[][] = [];
    let text = '';
    let copied = 0;
    for (let from = 0; opening.length > 0;) {
      const was = known?.spans[spans.length];
      // The next member usually follows at once.
      let same = known && was && match(reply, from, known.reply, was);
      const start = same ? from : reply.indexOf(opening, from);
      if (start < 0) break;
      if (start > from) same = known && was && match(reply, start, known.reply, was);
      const span = same ?? locate(reply, start);
      if (!span) break;
      if (same) {
        if (start > copied)
          text += `${reply.toString('utf8', copied, start)}<${UNCHANGED} run="${runs.push([]) - 1}"/>`;
        runs.at(-1)?.push(known?.members[spans.length] as MemberReading);
        copied = span.end;
      }
      spans.push(span);
      from = span.end;
    }
    const status = parseStatus(text + reply.toString('utf8', copied), runs);
    const members = status.balancers.flatMap((balancer) => balancer.members);
    this.#known = members.length === spans.length ? { reply, spans, members } : undefined;
    return status;
  }
}
