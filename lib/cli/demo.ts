import { type Demo, startDemo } from '@/lib/demo';
import type { ConfigSource } from '@/lib/server/base/config/source';

export interface RunningDemo {
  current(): Demo | undefined;
  stop(): Promise<void>;
}

/** Runs the demo cluster if it was asked for. Otherwise it runs only until the first real front end is configured. */
export async function runDemo(config: ConfigSource, askedFor: boolean): Promise<RunningDemo> {
  const alone = config.current.frontends.length === 0;
  // Beside real front ends, scripts of the first release count on `--demo` adding exactly one.
  let demo = askedFor || alone ? await startDemo({ frontends: alone ? 2 : 1 }) : undefined;
  config.setDemo(demo?.urls ?? []);
  async function stop(): Promise<void> {
    const leaving = demo;
    demo = undefined;
    await leaving?.stop();
  }
  config.changed.on(() => {
    if (!demo || askedFor || config.saved.length === 0) return;
    void stop();
    config.setDemo([]);
  });
  return { current: () => demo, stop };
}
