/** Frames on disk, within their retention and a size limit. */
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Store } from '@/lib/server/base/store/store';
import { type Frame, type Series, TIERS } from './frame';

/** Frames are small, and zlib's usual buffers would cost more than compressing them. */
const ZLIB = { level: 1, windowBits: 12, memLevel: 4, chunkSize: 4096 };
/** What a frame's row and index entries take besides its data. */
const ROW_BYTES = 80;

export class Archive {
  constructor(private readonly store: Store) {}

  /** Writes all the frames, or throws a StoreError and writes none. */
  write(frames: Frame[]): void {
    const seriesIds = new Map<Series, number>();
    const ids = this.store.transaction(() =>
      frames.map(({ id, series, stepMs, at, coveredMs, cells }) => {
        if (!seriesIds.has(series)) seriesIds.set(series, this.#seriesId(series));
        const row = [
          id ?? null,
          seriesIds.get(series) as number,
          stepMs,
          at,
          coveredMs,
          deflateRawSync(cells, ZLIB),
        ];
        return this.store.run('INSERT OR REPLACE INTO history_frames VALUES (?, ?, ?, ?, ?, ?)', ...row).id;
      }),
    );
    frames.forEach((frame, index) => (frame.id = ids[index]));
  }

  read(frontend: string, balancer: string, stepMs: number, from: number, to: number): Frame[] {
    type SeriesRow = { id: number; members: string };
    type FrameRow = { id: number; at: number; covered: number; data: ArrayBuffer };
    const known = this.store.all<SeriesRow>(
      'SELECT id, members FROM history_series WHERE frontend = ? AND balancer = ?',
      frontend,
      balancer,
    );
    return known.flatMap((row) => {
      const sql =
        'SELECT id, at, covered, data FROM history_frames WHERE series = ? AND step = ? AND at >= ? AND at < ?';
      const rows = this.store.all<FrameRow>(sql, row.id, stepMs, from, to);
      const series = {
        frontend,
        balancer,
        members: rows.length > 0 ? (JSON.parse(row.members) as string[]) : [],
      };
      return rows.map(({ id, at, covered, data }) => {
        const cells = new Float32Array(new Uint8Array(inflateRawSync(data, ZLIB)).buffer);
        return { id, series, stepMs, at, coveredMs: covered, cells };
      });
    });
  }

  /**
   * Deletes expired frames. Then, while the total exceeds `maxBytes`, the largest tier loses the oldest tenth
   * of its time range.
   */
  prune(now: number, maxBytes: number): void {
    const drop = (stepMs: number, before: number): number =>
      this.store.run('DELETE FROM history_frames WHERE step = ? AND at < ?', stepMs, before).changes;
    this.store.transaction(() => {
      for (const { stepMs, keepMs } of TIERS) drop(stepMs, now - keepMs - stepMs);
      for (;;) {
        const tiers = this.store.all<{ step: number; bytes: number; first: number; last: number }>(
          `SELECT step, sum(length(data) + ${ROW_BYTES}) AS bytes, min(at) AS first, max(at) AS last
           FROM history_frames INDEXED BY history_frames_age GROUP BY step ORDER BY bytes DESC`,
        );
        const [largest] = tiers;
        if (!largest || tiers.reduce((sum, { bytes }) => sum + bytes, 0) <= maxBytes) break;
        drop(largest.step, largest.first + (largest.last - largest.first) / 10 + 1);
      }
      this.store.run(
        'DELETE FROM history_series WHERE NOT EXISTS (SELECT 1 FROM history_frames WHERE series = history_series.id)',
      );
    });
  }

  #seriesId({ frontend, balancer, members }: Series): number {
    const key = [frontend, balancer, JSON.stringify(members)];
    const found = this.store.get<{ id: number }>(
      'SELECT id FROM history_series WHERE frontend = ? AND balancer = ? AND members = ?',
      ...key,
    );
    return (
      found?.id ??
      this.store.run('INSERT INTO history_series (frontend, balancer, members) VALUES (?, ?, ?)', ...key).id
    );
  }
}
