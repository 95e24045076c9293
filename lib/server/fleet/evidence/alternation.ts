/** Recognises a control URL that is itself balanced over several Apaches, from readings that one server cannot give. */
import type { Reading } from '@/lib/drivers/driver';

/** This many impossible steps within the window are no accident. */
const MIN_SIGNS = 2;
const WINDOW_MS = 5 * 60_000;
/** No operator turns a member on and off between each of this many readings in a row. */
const MIN_TOGGLES = 6;

export const SEVERAL_SERVERS =
  'Several Apaches take turns answering at this URL, so nothing that it says can be relied on. Connect each web server by its own address, not through a load balancer.';

export class Alternation {
  /** When each run of Apache was last seen, on the monotonic clock. */
  readonly #runs = new Map<string, number>();
  #last: Reading | undefined;
  #activations: string[] = [];
  #signs: number[] = [];

  /** Gives whether the URL has alternated lately. `written` says that Steelyard has changed something since the last reading. */
  observe(reading: Reading, written: boolean, now: number): boolean {
    const runOf = ({ generation, server }: Reading): string => `${generation} ${server.name}`;
    const [last, run] = [this.#last, runOf(reading)];
    for (const [old, seenAt] of this.#runs) if (now - seenAt > WINDOW_MS) this.#runs.delete(old);
    const sameRun = last !== undefined && runOf(last) === run;
    // A run that has been replaced never comes back, and within one run no total falls without a reset.
    // Runs whose nonces are all fixed cannot be told apart, so those may seem to.
    const impossible = sameRun
      ? !written && (this.#totalFell(last, reading) || this.#toggles(reading))
      : this.#runs.has(run) && !(reading.generationUnsure && last?.server.name === reading.server.name);
    if (!sameRun || written) this.#activations = [];
    this.#runs.set(run, now);
    this.#last = reading;
    this.#signs = [...this.#signs.filter((at) => now - at < WINDOW_MS), ...(impossible ? [now] : [])].slice(
      -MIN_SIGNS,
    );
    return this.#signs.length === MIN_SIGNS;
  }

  /** Only mod_jk stamps its resets. Two in one second share a stamp, so only totals from the start of the run count. */
  #totalFell(last: Reading, reading: Reading): boolean {
    if (last.generationUnsure) return false;
    const startedAt = Number(reading.generation) * 1000;
    return reading.balancers.some(({ members }, balancer) =>
      members.some((is, index) => {
        const was = last.balancers[balancer]?.members[index];
        return (
          was?.name === is.name && is.elected < was.elected && Date.parse(is.resetAt ?? '') === startedAt
        );
      }),
    );
  }

  #toggles({ balancers }: Reading): boolean {
    const now = balancers
      .map(({ members }) => members.map(({ activation }) => activation[0]).join(''))
      .join();
    const [previous, earlier = now] = this.#activations;
    this.#activations =
      now !== previous && now === earlier
        ? [now, ...this.#activations].slice(0, MIN_TOGGLES)
        : [now, ...(previous === undefined || previous === now ? [] : [previous])];
    return this.#activations.length === MIN_TOGGLES;
  }
}
