import { expect, test } from 'vitest';
import { formatCount, listOf } from './numbers';

test.each([0, 999, 1000, -1234, 1234.567, 123_456_789_012])('%d is grouped as Intl groups it', (value) => {
  expect(formatCount(value)).toBe(value.toLocaleString('en'));
});

test('a list has "and" before its last word, and counts what is past the third of many', () => {
  expect(['', 'a', 'ab', 'abcd', 'abcde'].map((letters) => listOf([...letters]))).toEqual([
    '',
    'a',
    'a and b',
    'a, b, c and d',
    'a, b, c and 2 more',
  ]);
});
