/** Turns polls into frames at every step. Memory holds only the frames that are open or not yet written. */

import type { Frontend, Member, Worker } from '@/lib/model/state';
import { retentionClock } from '@/lib/server/base/clock';
import type { ConfigSource } from '@/lib/server/base/config/source';
import { type Store, StoreError } from '@/lib/server/base/store/store';
import type { Fleet } from '@/lib/server/fleet/fleet';
import type { Poll } from '@/lib/server/fleet/poller';
import { Archive } from './archive';
import { type Frame, STANDALONE, type Series, TIERS, addSample, newFrame, sampleOf } from './frame';

const FLUSH_MS = 10_000;
const PRUNE_MS = 300_000;

interface Track {
  series: Series;
  /** The latest frame of each tier. */
  open: (Frame | undefined)[];
}

export class HistoryRecorder {
  readonly #archive: Archive;
  readonly #tracks = new Map<string, Track>();
  readonly #unwritten = new Set<Frame>();
  readonly #timers: NodeJS.Timeout[];

  constructor({ store, fleet, config }: { store: Store; fleet: Fleet; config: ConfigSource }) {
    this.#archive = new Archive(store);
    const prune = (): void =>
      this.#ignoreStoreError(() =>
        this.#archive.prune(retentionClock(), config.current.historyMegabytes * 1e6),
      );
    this.#timers = [setInterval(() => this.#flush(), FLUSH_MS).unref(), setInterval(prune, PRUNE_MS).unref()];
    fleet.polled.on((poll) => config.current.historyMegabytes > 0 && this.#record(poll));
    // What is written under the old names now is renamed with the rest of the archive.
    fleet.renamed.on(() => {
      this.#flush();
      this.#tracks.clear();
    });
    fleet.topologyChanged.on(() => {
      for (const [key, { series }] of this.#tracks) {
        const owners = series.frontend ? fleet.find(series.frontend)?.state.balancers : config.current.nodes;
        if (!owners?.some(({ name }) => name === series.balancer)) this.#tracks.delete(key);
      }
    });
    prune();
  }

  /** A step may have several frames: from before and after a restart, or a change of members. */
  frames(frontend: string, balancer: string, stepMs: number, from: number, to: number): Frame[] {
    const fresh = [...this.#unwritten].filter(
      ({ series, at, ...frame }) =>
        frame.stepMs === stepMs &&
        at >= from &&
        at < to &&
        series.frontend === frontend &&
        series.balancer === balancer,
    );
    const outdated = new Set(fresh.map(({ id }) => id));
    return [
      ...this.#archive.read(frontend, balancer, stepMs, from, to).filter(({ id }) => !outdated.has(id)),
      ...fresh,
    ];
  }

  /** Records a sample that covers the last `elapsedMs`. It is spread over the steps that it spans. */
  add(of: Series, sample: Float32Array, elapsedMs: number): void {
    const end = Date.now();
    const { series, open } = this.#trackOf(of);
    TIERS.forEach(({ stepMs, keepMs }, tier) => {
      const start = end - Math.min(elapsedMs, keepMs);
      for (let at = Math.floor(start / stepMs) * stepMs; at < end; at += stepMs) {
        const frame = open[tier]?.at === at ? open[tier] : (open[tier] = newFrame(series, stepMs, at));
        const ms = Math.min(end, at + stepMs) - Math.max(start, at);
        addSample(frame, sample, ms / elapsedMs, ms);
        this.#unwritten.add(frame);
      }
    });
  }

  stop(): void {
    this.#timers.forEach(clearInterval);
    this.#flush();
  }

  #record({ before, after, continuity, diff, elapsedMs }: Poll): void {
    if (!before.reachable || !after.reachable || continuity === 'reloaded' || diff.replace) return;
    const listsOf = ({ balancers, workers }: Frontend): { name: string; members: (Member | Worker)[] }[] =>
      workers.length > 0 ? [...balancers, { name: STANDALONE, members: workers }] : balancers;
    const earlier = listsOf(before);
    listsOf(after).forEach(({ name, members }, index) => {
      const sample = sampleOf(earlier[index]?.members ?? [], members);
      if (sample && elapsedMs > 0)
        this.add(
          { frontend: after.name, balancer: name, members: members.map((one) => one.name) },
          sample,
          elapsedMs,
        );
    });
  }

  #trackOf(series: Series): Track {
    const key = `${series.frontend}\n${series.balancer}`;
    let track = this.#tracks.get(key);
    const known = track?.series.members;
    if (
      !track ||
      known?.length !== series.members.length ||
      series.members.some((name, index) => name !== known[index])
    )
      this.#tracks.set(key, (track = { series, open: [] }));
    return track;
  }

  #flush(): void {
    if (this.#unwritten.size > 0) this.#ignoreStoreError(() => this.#archive.write([...this.#unwritten]));
    this.#unwritten.clear();
  }

  /** On a full disk history gets a gap, rather than growing in memory. */
  #ignoreStoreError(work: () => void): void {
    try {
      work();
    } catch (error) {
      if (!(error instanceof StoreError)) throw error;
    }
  }
}
