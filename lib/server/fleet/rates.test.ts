import { expect, test } from 'vitest';
import { Rates } from './rates';

function measured(...samples) {
  const rates = new Rates();
  return samples.map(([now, elected, resetAt]) => rates.measure({ name: 'a', elected, resetAt }, now));
}

test('a rate is unknown at first, and two reads a moment apart are no burst', () => {
  expect(measured([0, 900], [5, 901], [1000, 910], [2000, 920])).toEqual([null, null, 10, 10]);
});

test('a counter reset draws neither a negative rate nor a spike', () => {
  expect(measured([0, 900], [1000, 910], [2000, 4], [3000, 14])).toEqual([null, 10, null, 10]);
  expect(measured([0, 4, 'new'], [1000, 9000, 'old'])).toEqual([null, null]);
});

test('old traffic leaves the window, however slow the polls', () => {
  expect(measured([0, 0], [1000, 50], [7000, 50], [67_000, 110]).slice(2)).toEqual([0, 1]);
});
