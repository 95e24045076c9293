import fc from 'fast-check';
import { expect, test } from 'vitest';
import { IncrementalParser } from './incremental';
import { parseStatus } from './parse';

const element = (indent, name, attributes, close) =>
  `${indent}<jk:${name}\n${Object.entries(attributes)
    .map(([key, value]) => `${indent}  ${key}="${value}"\n`)
    .join('')}${indent}${close}\n`;

/** In mod_jk's own layout. */
function page(balancers, ago) {
  const member = ({ failedAt, ...rest }) =>
    element(
      '      ',
      'member',
      {
        ...rest,
        last_reset_at: 100,
        last_reset_ago: ago,
        ...(failedAt && { error_time_unix_seconds: failedAt }),
      },
      '/>',
    );
  const balancer = (members, index) =>
    `${element('  ', 'balancer', { name: `lb${index}`, member_count: members.length, last_reset_at: 100, last_reset_ago: ago }, '>')}${members.map(member).join('')}  </jk:balancer>\n`;
  return `<jk:status>\n<jk:server name="a"/>\n${balancers.map(balancer).join('')}<jk:result type="OK"/></jk:status>\n`;
}

const rarely = (usual, ...others) => fc.constantFrom(...Array(12).fill(usual), ...others);
const member = fc.record({
  name: rarely('a', 'b'),
  route: rarely('r1', 'r2', 'ä&/>', '<jk:member', 'x busy="1', 'x busy="2'),
  port: rarely(8009, 8010),
  elected: fc.constantFrom(9, 10, 100, 19, 2 ** 53),
  lbvalue: rarely(0, -1, -12, '', '1-2', '-'),
  ...Object.fromEntries(
    'sessions transferred read busy max_busy connected max_connected errors'
      .split(' ')
      .map((name) => [name, rarely(1, 0, 11)]),
  ),
  failedAt: rarely(0, 7, 8),
});
const reply = fc.tuple(
  fc.array(fc.array(member, { maxLength: 5 }), { maxLength: 3 }),
  fc.constantFrom(9, 10, 100),
  rarely(1, 0.5, 0.9),
);

function outcome(read) {
  try {
    return read();
  } catch (error) {
    return error.code;
  }
}

test('whatever came before, a reply reads as it does when it is parsed whole', () => {
  fc.assert(
    fc.property(fc.array(reply, { minLength: 2, maxLength: 6 }), (replies) => {
      const parser = new IncrementalParser();
      for (const [balancers, ago, kept] of replies) {
        const whole = page(balancers, ago);
        const text = whole.slice(0, whole.length * kept);
        expect(outcome(() => parser.read(Buffer.from(text)))).toEqual(outcome(() => parseStatus(text)));
      }
    }),
    { seed: 4, numRuns: 1000 },
  );
});

test('a member whose clock alone has moved is the same object', () => {
  const parser = new IncrementalParser();
  const read = (elected, ago) =>
    parser.read(Buffer.from(page([[{ name: 'a' }, { name: 'b', elected }, { name: 'c' }]], ago))).balancers[0]
      .members;
  const [first, second] = [read(9, 9), read(10, 10)];
  expect(second.map((one, index) => one === first[index])).toEqual([true, false, true]);
});
