/** Records the live sessions of each node whose Tomcat manager answers. */
import type { ConfigSource } from '@/lib/server/base/config/source';
import type { Tomcats } from '@/lib/server/fleet/tomcats';
import { sampleOfSessions, sessionSeries } from './frame';
import type { HistoryRecorder } from './recorder';

const SAMPLE_MS = 1000;
/** A manager is read every ten seconds. An older count belongs to one that hangs, and leaves a gap. */
const MAX_AGE_MS = 15_000;

/** Returns the function that stops it. */
export function recordSessions({
  config,
  tomcats,
  history,
}: {
  config: ConfigSource;
  tomcats: Tomcats;
  history: HistoryRecorder;
}): () => void {
  let sampledAt = performance.now();
  const timer = setInterval(() => {
    const elapsedMs = Math.min(performance.now() - sampledAt, MAX_AGE_MS);
    sampledAt = performance.now();
    if (config.current.historyMegabytes === 0) return;
    for (const { name } of config.current.nodes) {
      const { readAt, error, applications = [] } = tomcats.of(name) ?? {};
      if (!readAt || error || Date.now() - Date.parse(readAt) > MAX_AGE_MS) continue;
      history.add(
        { ...sessionSeries(name), members: applications.map(({ path }) => path) },
        sampleOfSessions(applications.map(({ sessions }) => sessions)),
        elapsedMs,
      );
    }
  }, SAMPLE_MS).unref();
  return () => clearInterval(timer);
}
