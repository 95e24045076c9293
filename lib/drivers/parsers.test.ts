import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DriverError } from './driver';
import { parseStatus } from './jk/parse';
import { CounterReader } from './proxy/counters';
import { parsePage } from './proxy/page';
import { toReading } from './proxy/reading';
import { MANAGER_22, MANAGER_24_XML, jkXml, manager24 } from './testing/pages';

const counters = new CounterReader();

const readPage = (html) => toReading(parsePage(html), undefined);
const CASES = [
  ['jk', jkXml(), parseStatus],
  ['2.2', MANAGER_22, readPage],
  ['2.4', manager24(), readPage],
  ['2.4 XML', MANAGER_24_XML, (text) => counters.read(Buffer.from(text))],
];

test.each(CASES)('%s: any input gives a result or a typed error', (_, sample, parse) => {
  const junk = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom('<', '"', '&', '</tr>', '<td>', '<jk:member/>', '__proto__', '9'.repeat(400), '-1'),
  );
  const damaged = fc
    .array(fc.tuple(fc.nat(sample.length), fc.nat(40), junk), { maxLength: 5, size: 'max' })
    .map((edits) =>
      edits.reduce((text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut), sample),
    );
  const untyped = [];
  for (const input of fc.sample(fc.oneof(junk, damaged, damaged), { seed: 2, numRuns: 1500 })) {
    try {
      parse(input);
    } catch (error) {
      if (!(error instanceof DriverError)) untyped.push([input, error]);
    }
  }
  expect(untyped).toEqual([]);
});

test.each(CASES.slice(0, 3))('%s: no reply cut short is ever read as a whole one', (_, sample, parse) => {
  for (let length = 0; length < sample.length - 1; length += 1)
    expect(() => parse(sample.slice(0, length))).toThrow(DriverError);
});
