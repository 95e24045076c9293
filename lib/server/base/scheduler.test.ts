import { setImmediate } from 'node:timers/promises';
import { afterEach, expect, test, vi } from 'vitest';
import { createLog } from './log';
import { Job, Scheduler } from './scheduler';

afterEach(() => vi.useRealTimers());

/** Each step takes a whole slice on a fake clock. */
function setUp() {
  vi.useFakeTimers({ toFake: ['performance', 'setTimeout', 'clearTimeout'] });
  const done = [];
  function* work(name, steps) {
    for (let step = 0; step < steps; step += 1) {
      done.push(name);
      vi.advanceTimersByTime(3);
      yield;
    }
    return name;
  }
  return { scheduler: new Scheduler(createLog('silent')), done, work };
}

test('jobs take turns, a change does not wait for every read, and Node runs between any two slices', async () => {
  const { scheduler, done, work } = setUp();
  const jobs = [...'abc'].map((name) => scheduler.run(work(name, 2)));
  jobs.push(scheduler.run(work('W', 2), { lane: 'writes' }));
  const seen = [];
  while (done.length < 8) seen.push(await setImmediate().then(() => done.length));
  expect([...new Set(seen)]).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
  expect([done.join(''), await Promise.all(jobs)]).toEqual(['WaWbcabc', [...'abcW']]);
});

test('slices wait for urgent work, but not for ever', async () => {
  const { scheduler, done, work } = setUp();
  let finish;
  scheduler.giveWayTo(new Promise((resolve) => (finish = resolve)));
  const job = scheduler.run(work('a', 3));
  for (let turn = 0; turn < 5; turn += 1) await setImmediate();
  expect(done).toEqual([]);
  await vi.advanceTimersByTimeAsync(100);
  expect(done).toEqual(['a']);
  finish();
  expect(await job).toBe('a');

  for (let reloads = 0; reloads < 3; reloads += 1) {
    scheduler.giveWayTo(new Promise(() => undefined));
    vi.advanceTimersByTime(200);
  }
  expect(await scheduler.run(work('b', 3))).toBe('b');
});

test('a long read leaves more than half of the time free, and a change does not wait for its rest', async () => {
  const { scheduler, done, work } = setUp();
  const startedAt = performance.now();
  void scheduler.run(work('a', 1000));
  while (done.length < 500) {
    const before = done.length;
    for (let turn = 0; turn < 3; turn += 1) await setImmediate();
    if (done.length === before) vi.advanceTimersByTime(1);
  }
  expect((3 * done.length) / (performance.now() - startedAt)).toBeCloseTo(0.32, 1);
  await scheduler.turn('writes');
  scheduler.stop();
});

test('work for a client that has gone is dropped', async () => {
  const { scheduler, done, work } = setUp();
  const client = new AbortController();
  const job = scheduler.run(work('a', 100), { signal: client.signal });
  await setImmediate();
  client.abort(new Error('gone'));
  await expect(job).rejects.toThrow('gone');
  expect(done).toEqual(['a']);
});

test('a job that is started while it runs, however often, runs once more', async () => {
  const { scheduler, done, work } = setUp();
  const job = new Job(scheduler, () => work('a', 1));
  for (let start = 0; start < 5; start += 1) job.start();
  await scheduler.run(work('b', 10));
  expect(done.filter((name) => name === 'a')).toHaveLength(2);
});
