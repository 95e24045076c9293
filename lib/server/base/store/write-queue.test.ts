import { expect, onTestFinished, test, vi } from 'vitest';
import { createLog } from '@/lib/server/base/log';
import { StoreError } from './store';
import { WriteQueue } from './write-queue';

function onFullDisk() {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const disk = { full: true, tried: 0, stored: [] };
  let pending;
  const store = {
    transaction(work) {
      pending = [];
      work();
      disk.tried += pending.length;
      if (disk.full) throw new StoreError('disk is full');
      disk.stored.push(pending);
    },
  };
  return {
    disk,
    writes: new WriteQueue(store, createLog('silent')),
    write: (value) => () => pending.push(value),
  };
}

test('a backlog is not tried again with each write, and is stored in order and in pieces', () => {
  const { disk, writes, write } = onFullDisk();
  const values = Array.from({ length: 1000 }, (_, index) => index);
  for (const value of values) writes.enqueue(write(value));
  vi.advanceTimersByTime(2000);
  expect(disk.tried).toBe(1 + 2 * 20);
  disk.full = false;
  vi.runAllTimers();
  expect([disk.stored.length, disk.stored.flat()]).toEqual([50, values]);
});

test('records that overflow push out no state, and what belongs together stays in one transaction', () => {
  const { disk, writes, write } = onFullDisk();
  for (let count = 0; count < 10_050; count += 1) writes.enqueueRecord(write('record'));
  writes.together(() => Array.from({ length: 30 }, () => writes.enqueue(write('state'))));
  disk.full = false;
  vi.runAllTimers();
  expect([disk.stored.flat().length, disk.stored.at(-1)]).toEqual([10_030, Array(30).fill('state')]);
});
