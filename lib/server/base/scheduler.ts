/**
 * Shares the one thread between Apache and everything else. Requests and background jobs run one slice at a
 * time, and after each slice Node gets to its timers and sockets, which is where polls and holds run.
 */
import type { Steps } from '@/lib/format/steps';
import type { Logger } from './log';

const SLICE_MS = 3;
/** While urgent work is under way, others still get a slice this often. */
const MAX_PAUSE_MS = 100;
/** Work that has taken this long is waiting for a slow server, and a pause would not speed it up. */
const MAX_URGENT_MS = 500;

/** The lanes take turns, so that a change does not queue behind every viewer. */
export type Lane = 'reads' | 'writes';

export class Scheduler {
  readonly #waiting: Record<Lane, (() => void)[]> = { reads: [], writes: [] };
  readonly #urgent = new Set<Promise<unknown>>();
  #lastLane: Lane = 'reads';
  #cancelNext: (() => void) | undefined;
  #stopped = false;

  constructor(private readonly log: Logger) {}

  /** Resolves when the caller may use the thread for one slice. After `stop` it never does. */
  turn(lane: Lane = 'reads'): Promise<void> {
    return new Promise((resolve) => {
      this.#waiting[lane].push(resolve);
      this.#plan();
    });
  }

  /** Rejects with the signal's reason if that aborts it. */
  async run<T>(steps: Steps<T>, { lane, signal }: { lane?: Lane; signal?: AbortSignal } = {}): Promise<T> {
    for (;;) {
      await this.turn(lane);
      signal?.throwIfAborted();
      const end = performance.now() + SLICE_MS;
      do {
        const step = steps.next();
        if (step.done) return step.value;
      } while (performance.now() < end);
    }
  }

  /** Runs work that nobody waits for. A failure is logged. */
  start(steps: Steps, onEnd?: () => void): void {
    void this.run(steps)
      .catch((err: unknown) => this.log.error({ err }, 'a background job failed'))
      .finally(onEnd);
  }

  /** Holds the slices back until `work` has ended, since each of its round trips would wait for one. */
  giveWayTo(work: Promise<unknown>): void {
    const end = (): void => {
      clearTimeout(timer);
      if (!this.#urgent.delete(work) || this.#urgent.size > 0) return;
      this.#cancelNext?.();
      this.#cancelNext = undefined;
      this.#plan();
    };
    const timer = setTimeout(end, MAX_URGENT_MS).unref();
    this.#urgent.add(work);
    work.then(end, end);
  }

  stop(): void {
    this.#stopped = true;
    this.#cancelNext?.();
  }

  #plan(): void {
    const { reads, writes } = this.#waiting;
    if (this.#cancelNext || this.#stopped || reads.length + writes.length === 0) return;
    if (this.#urgent.size > 0) {
      const timer = setTimeout(() => this.#giveTurn(), MAX_PAUSE_MS);
      this.#cancelNext = () => clearTimeout(timer);
    } else {
      const immediate = setImmediate(() => this.#giveTurn());
      this.#cancelNext = () => clearImmediate(immediate);
    }
  }

  #giveTurn(): void {
    const other = this.#lastLane === 'reads' ? 'writes' : 'reads';
    if (this.#waiting[other].length > 0) this.#lastLane = other;
    this.#cancelNext = undefined;
    this.#waiting[this.#lastLane].shift()?.();
    this.#plan();
  }
}

/** Background work of which one run at a time is enough. Starting it while it runs makes it run once more. */
export class Job {
  #running = false;
  #again = false;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly steps: () => Steps,
  ) {}

  start(): void {
    this.#again = this.#running;
    if (this.#running) return;
    this.#running = true;
    this.scheduler.start(this.steps(), () => {
      this.#running = false;
      if (this.#again) this.start();
    });
  }
}
