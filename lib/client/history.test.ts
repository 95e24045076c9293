import { expect, test } from 'vitest';
import { extend } from './history';

const history = (start, values, ratings) => ({
  start,
  stepMs: 1000,
  reporting: values.map((value) => (value === null ? 0 : 1)),
  series: [{ member: 'a', values, ratings, out: ratings.replaceAll('g', '-').replaceAll('b', 'o') }],
  others: { count: 0, values: values.map(() => null) },
});

test('new points replace those that were still filling, and old ones leave the range', () => {
  const joined = extend(history(0, [1, null, 3, 4], 'g-gg'), history(2000, [5, 6, 7], 'gbb'), 3);
  expect(joined).toEqual(history(1000, [null, 5, 6, 7], '-gbb'));
});
