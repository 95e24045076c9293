import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { KINDS, frontendsOf, startLab, tally } from '../lab';
import { startSteelyard } from '../support/steelyard';

let lab, web, steelyard;
beforeAll(async () => {
  lab = await startLab({ tomcats: 2 });
  [web] = lab.httpds;
});
afterAll(() => lab?.stop());
afterEach(() => steelyard.stop());

describe.each([...KINDS, { ...KINDS[1], fixedNonce: true }].map((one) => ({ fixedNonce: false, ...one })))(
  '$kind, fixed nonce: $fixedNonce',
  ({ kind, balancer, member, fixedNonce }) => {
    const options = { balancer: fixedNonce ? 'ProxySet nonce=fixed' : '' };
    const restored = async () =>
      (await steelyard.get('audit?action=hold.restore&outcome=done')).entries.length;
    const served = async () => Object.keys(await tally(`${web.url}/${balancer}/name.txt`, 8)).sort();

    beforeEach(async () => {
      web.configure(options);
      await web.restart();
      steelyard = await startSteelyard({ config: { frontends: frontendsOf(lab) } });
      const reply = await steelyard.api('POST', 'changes', {
        frontend: `web1-${kind}`,
        balancer,
        member: member(lab.tomcats[0]),
        set: { activation: 'stopped' },
      });
      expect(reply.status).toBe(200);
    });

    test('a stop is put back after a reload, a restart, and a restart while Steelyard was killed', async () => {
      await web.graceful();
      await expect.poll(restored).toBe(1);
      expect(await served()).toEqual(['node2']);
      await web.restart();
      await expect.poll(restored).toBe(2);
      await steelyard.kill();
      await web.restart();
      expect(await served()).toEqual(['node1', 'node2']);
      await steelyard.start();
      await expect.poll(restored).toBe(3);
      expect(await served()).toEqual(['node2']);
    });

    test('a change on the native page is not fought: it releases the hold', async () => {
      await served();
      const now = Date.now();
      // Where a reload leaves no other sign, counters that carry on are the evidence that there was none.
      await expect
        .poll(async () =>
          (await steelyard.get('state')).frontends.every(
            ({ updatedAt }) => Date.parse(updatedAt) > now + 100,
          ),
        )
        .toBe(true);
      await (kind === 'jk'
        ? web.editJk('w=app&sw=node1&vwa=a')
        : web.editProxy(member(lab.tomcats[0]), 'w_status_D=0'));
      await expect
        .poll(() => steelyard.get('holds'))
        .toMatchObject({ holds: [], released: [{ value: 'stopped', found: 'active' }] });
      expect(await restored()).toBe(0);
      await expect.poll(served).toContain('node1');
    });

    test('the lines that a hold offers make it permanent', async () => {
      const lines = (await steelyard.get('holds')).holds[0].permanent.lines;
      await steelyard.kill();
      web.configure(
        kind === 'jk'
          ? { workers: lines.join('\n') }
          : { memberLine: lines.find((line) => line.includes('BalancerMember')) },
      );
      await web.restart();
      expect(await served()).toEqual(['node2']);
    });
  },
);
