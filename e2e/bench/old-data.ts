/** The data of a server that has run for years. */
import { Store } from '@/lib/server/base/store/store';
import { Archive } from '@/lib/server/watch/history/archive';
import { TIERS, newFrame } from '@/lib/server/watch/history/frame';

const counting = (count) =>
  `WITH RECURSIVE counted (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM counted WHERE n < ${count})`;
const timeOf = (count, seconds) =>
  `strftime('%Y-%m-%dT%H:%M:%fZ', 'now', ((n - ${count}) * ${seconds}) || ' seconds')`;

/** The newest tenth of the entries are one action, as a rolling restart of a large fleet is. */
function fillAudit(store, count) {
  const first = count * 0.9;
  store.run(`${counting(count)} INSERT INTO audit (at, who, via, action, frontend, balancer, member, node, reason, before, after, outcome, firstId)
    SELECT ${timeOf(count, 60)}, 'deploy', 'token', 'change', 'web1-' || (n % 50), 'app', 'node' || (n % 200), 'node' || (n % 200),
      'release ' || (n / 1000), '{"activation":"active"}', '{"activation":"stopped"}', 'done', iif(n > ${first}, ${first}, NULL) FROM counted`);
}

function fillEvents(store, frontends, count) {
  const places = JSON.stringify(
    frontends.slice(0, 10).map(({ name }) => ({ frontend: name, balancer: 'app' })),
  );
  store.run(
    `${counting(count)} INSERT INTO events SELECT n, ${timeOf(count, 20)}, 'failed', 'bad', 'node' || (n % 200) || ' failed', 'node' || (n % 200), ? FROM counted`,
    places,
  );
}

/** One real frame for each front end and tier, copied back in time as far as the size allows. */
function fillHistory(store, frontends, members, megabytes) {
  const frames = frontends.flatMap(({ name: frontend }) => {
    const series = { frontend, balancer: 'app', members };
    return TIERS.map(({ stepMs }) => {
      const frame = {
        ...newFrame(series, stepMs, Math.floor(Date.now() / stepMs) * stepMs),
        coveredMs: stepMs,
      };
      for (let cell = 0; cell < 3 * members.length; cell += 1)
        frame.cells[cell] = (Math.abs(Math.sin(cell)) * stepMs) / 100;
      return frame;
    });
  });
  new Archive(store).write(frames);
  const { bytes } = store.get('SELECT avg(length(data)) AS bytes FROM history_frames');
  const limits = TIERS.map(({ stepMs, keepMs }) => `WHEN ${stepMs} THEN ${keepMs / stepMs}`).join(' ');
  const copies = Math.ceil((megabytes * 1e6) / bytes / frontends.length / 3.5);
  store.run(`${counting(copies)} INSERT INTO history_frames (series, step, at, covered, data)
    SELECT series, step, at - (${copies} + 1 - n) * step, covered, data FROM counted CROSS JOIN history_frames
    WHERE id <= ${frames.length} AND ${copies} - n < CASE step ${limits} END`);
}

export function fillData(dir, frontends, members) {
  const store = new Store(dir);
  fillAudit(store, 1_000_000);
  fillEvents(store, frontends, 100_000);
  fillHistory(store, frontends, members, 500);
  store.get('PRAGMA wal_checkpoint(TRUNCATE)');
  store.close();
}

/** A workers.properties of this many bytes, less a line or two. */
export function workersFile(bytes) {
  let text = 'worker.list=app\nworker.app.type=lb\n';
  for (let n = 0; ; n += 1) {
    const lines = `worker.app.balance_workers=n${n}\nworker.n${n}.host=app${n}.example.com\nworker.n${n}.port=8009\nworker.n${n}.socket_timeout=1\n`;
    if (text.length + lines.length > bytes) return text;
    text += lines;
  }
}
