import { expect, test, vi } from 'vitest';
import { Memory } from './evidence/memory';
import { LATE_WRITE_MS, LateWrites } from './late-writes';

const target = { balancer: 'shop', member: 'node1' };

function awaiting(set) {
  const writes = new LateWrites(new Memory(), 'web');
  writes.add(target, set, 0);
  const isLate = (edit, now = 1) =>
    writes.mark([{ target, before: {}, after: set, ours: false, ...edit }], now)[0].late === true;
  return { writes, isLate };
}

test.each([
  [true, { after: { activation: 'stopped', lbfactor: 3 } }],
  [true, { after: { activation: 'stopped', stopFlag: true } }],
  [false, { after: { activation: 'stopped', lbfactor: 4 } }],
  [false, { after: { activation: 'draining' } }],
  [false, { after: { route: 'r' } }],
  [false, { target: { ...target, member: 'node2' } }],
])('a write explains only what it would have done: %s for %j', (late, edit) => {
  expect(awaiting({ activation: 'stopped', lbfactor: 3 }).isLate(edit)).toBe(late);
});

test('a write arrives once, and a second try does not count as its arrival', () => {
  const { isLate } = awaiting({ lbfactor: 3 });
  expect([isLate({ ours: true }), isLate({}), isLate({})]).toEqual([true, true, false]);
});

test.each([
  [false, 0],
  [true, LATE_WRITE_MS],
])(
  'a write is given up once the front end has answered for long enough: %s if silent until %i',
  (late, at) => {
    const { writes, isLate } = awaiting({ lbfactor: 3 });
    writes.prolong(at);
    writes.mark([], LATE_WRITE_MS + 1);
    expect(isLate({}, LATE_WRITE_MS + 2)).toBe(late);
  },
);

test.each([
  [true, 10_000],
  [false, 3_600_000],
])('a restart keeps only recent writes: %s after %i ms', (late, downMs) => {
  const memory = new Memory();
  new LateWrites(memory, 'web').add(target, { lbfactor: 3 }, 0);
  const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + downMs);
  const writes = new LateWrites(memory, 'web');
  clock.mockRestore();
  writes.prolong(0);
  const [edit] = writes.mark([{ target, before: {}, after: { lbfactor: 3 }, ours: false }], 1);
  expect(edit.late === true).toBe(late);
});
