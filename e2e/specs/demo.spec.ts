import { sticky, tally } from '../lab';
import { expect, expectAccessible, test } from '../support/browser';
import { startSteelyard } from '../support/steelyard';
import { messages, press } from './operator';

let steelyard, origins;
test.beforeEach(async ({ page }) => {
  steelyard = await startSteelyard();
  origins = (await steelyard.get('state')).frontends.map(({ url }) => new URL(url).origin);
  await page.goto(steelyard.url);
});
test.afterEach(() => steelyard.stop());

const bar = (page) => page.getByRole('region', { name: 'Demo cluster' });

/** For each front end, the backends that answer a dozen visitors. */
const answering = (balancer, cookie?) =>
  Promise.all(
    origins.map(async (origin) =>
      Object.keys(await tally(`${origin}/${balancer}/`, 12, cookie))
        .sort()
        .join(),
    ),
  );

test('a reload forgets a stop that is not held, and one that is held comes back', async ({ page }) => {
  const stop = { group: 'demo', balancer: 'shop', member: 'node2', set: { activation: 'stopped' } };
  const node2Sessions = () => answering('shop', sticky('node2'));
  const elsewhere = Array(2).fill(expect.stringMatching(/^(node[13],?)+$/));

  await steelyard.api('POST', 'changes', { ...stop, hold: false });
  expect(await node2Sessions()).toEqual(elsewhere);
  await expect(bar(page)).toContainText('Take a node out, then reload');
  await press(bar(page), 'Reload Apache');
  await expect(messages(page)).toContainText('Apache on demo reloaded.');
  await expect(messages(page)).toContainText('Apache on demo2 reloaded.');
  await expect(messages(page)).toContainText('Nothing was held');
  expect(await node2Sessions()).toEqual(['node2', 'node2']);

  await steelyard.api('POST', 'nodes/node2/maintenance', { mode: 'stop' });
  await expect(bar(page)).toContainText('Now reload Apache');
  await press(bar(page), 'Reload Apache');
  await expect(messages(page)).toContainText('Apache on demo reloaded; 1 hold put back.');
  await expect(messages(page)).toContainText('Apache on demo2 reloaded; 1 hold put back.');
  await expect(messages(page).getByRole('listitem')).toHaveCount(2);
  expect(await node2Sessions()).toEqual(elsewhere);
  await expectAccessible(page);
});

test('the standby takes the sessions of a crashed node, and everybody once both have crashed', async ({
  page,
}) => {
  expect(await answering('api')).not.toContainEqual(expect.stringContaining('node6'));
  await press(bar(page), 'Crash node4');
  await expect(bar(page).getByRole('button', { name: 'Revive node4' })).toBeVisible();
  expect(await answering('api', sticky('node4'))).toEqual(['node6', 'node6']);
  expect(await answering('api')).toEqual(['node5', 'node5']);
  await press(bar(page), 'Crash node5');
  await expect(bar(page).getByRole('button', { name: 'Revive node5' })).toBeVisible();
  expect(await answering('api')).toEqual(['node6', 'node6']);
});

test('the bar is one line on a laptop and two on a phone, even at its fullest', async ({ page }) => {
  await steelyard.api('POST', 'nodes/node1/maintenance', { mode: 'stop' });
  for (const node of ['node4', 'node5']) await press(bar(page), `Crash ${node}`);
  await expect(bar(page)).toContainText(/Now reload Apache.*Revive node4.*Revive node5/);
  for (const [width, height] of [
    [1366, 40],
    [390, 64],
  ]) {
    await page.setViewportSize({ width, height: 800 });
    expect((await bar(page).boundingBox()).height).toBeLessThanOrEqual(height);
    expect(await bar(page).evaluate((element) => element.scrollWidth - element.clientWidth)).toBe(0);
  }
});
