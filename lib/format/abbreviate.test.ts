import fc from 'fast-check';
import { expect, test } from 'vitest';
import { abbreviate } from './abbreviate';

const short = (names, max) => [...abbreviate(names, max).values()];

test('what tells names apart stays, wherever it stands', () => {
  expect(short(['payments01', 'payments02', 'web'], 8)).toEqual(['payme…01', 'payme…02', 'web']);
  expect(short(['tomcat-checkout-07.fra.example.com', 'tomcat-checkout-07.ams.example.com'], 16)).toEqual([
    'tomcat-chec…fra…',
    'tomcat-chec…ams…',
  ]);
});

test('different names never look the same, and short ones are left alone', () => {
  const name = fc
    .array(fc.constantFrom('a', 'prod', '-', '.', '1', '01', 'é', '…'), { minLength: 1, maxLength: 14 })
    .map((parts) => parts.join(''));
  fc.assert(
    fc.property(fc.uniqueArray(name, { maxLength: 12 }), fc.integer({ min: 4, max: 24 }), (names, max) => {
      const shown = abbreviate(names, max);
      expect(new Set(shown.values()).size).toBe(names.length);
      for (const one of names) if (one.length <= max) expect(shown.get(one)).toBe(one);
    }),
    { seed: 1, numRuns: 500 },
  );
});
