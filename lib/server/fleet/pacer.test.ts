import { expect, onTestFinished, test, vi } from 'vitest';
import { Pacer } from './pacer';

test('polls that are due together are spread within their interval, and then wait no more', () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  const pacer = new Pacer(() => 100);
  const waits = Array.from({ length: 100 }, () => pacer.reserve(1000));
  expect(waits).toEqual(waits.map((_, index) => 8 * index));
  vi.advanceTimersByTime(1000);
  for (let poll = 0; poll < 100; poll += 1, vi.advanceTimersByTime(8)) expect(pacer.reserve(1000)).toBe(0);
});

test.each([
  [10, 250],
  [5000, 250],
  [10_000, 500],
])('with %d members polled fast, that is every %d ms', (members, expected) => {
  expect(
    new Pacer(
      () => 50,
      () => members,
    ).fastIntervalMs,
  ).toBe(expected);
});
