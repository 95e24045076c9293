import { expect, test } from 'vitest';
import { Rates } from './rates';

function measured(...samples) {
  const rates = new Rates();
  return samples.map(
    ([now, elected, resetAt]) => rates.measure({ name: 'a', elected, resetAt }, {}, now).rate,
  );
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

test.each([
  ['mod_jk counts the errors', { errors: 4, bytesReceived: 900 }, undefined, { rate: 6, failedRate: 4 }],
  ['a dead member sends no byte', { bytesReceived: 0 }, 'requests', { rate: 0, failedRate: 10 }],
  ['a frozen one has no errors yet', { errors: 0, bytesReceived: 0 }, 'probe', { rate: 0, failedRate: 10 }],
  ['one that is not ready still replies', { bytesReceived: 900 }, 'readiness', { rate: 10 }],
  ['FastCGI counts no bytes', { bytesReceived: 0 }, undefined, { rate: 10 }],
])('failed requests are not traffic: %s', (_, counters, failedBy, expected) => {
  const rates = new Rates();
  rates.measure({ name: 'a', elected: 0, errors: 0, bytesReceived: 0 }, {}, 0);
  expect(rates.measure({ name: 'a', elected: 10, ...counters }, { failedBy }, 1000)).toEqual(expected);
});
