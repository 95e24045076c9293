import { SOUND } from '../../lib/review/testing/sound';
import { LOGIN, frontendsOf, startLab, tally } from '../lab';
import { expect, expectAccessible, test } from '../support/browser';
import { startSteelyard } from '../support/steelyard';
import { press } from './operator';

let lab, web, steelyard;
test.beforeAll(async () => {
  const workers = 'worker.node1.max_packet_size=16384\nworker.node1.connection_pool_timeout=60';
  lab = await startLab({
    tomcats: 2,
    httpd: () => ({ workers }),
    tomcat: (_, index) => (index === 0 ? { jvmRoute: 'tomcat-a' } : {}),
  });
  [web] = lab.httpds;
  steelyard = await startSteelyard({
    config: {
      frontends: frontendsOf(lab),
      nodes: [{ name: 'node1', tomcat: { url: lab.tomcats[0].managerUrl, ...LOGIN } }],
    },
  });
});
test.afterAll(async () => {
  await steelyard?.stop();
  await lab?.stop();
});

test('findings come from Apache and Tomcat, and stay dismissed', async ({ page }) => {
  await page.goto(`${steelyard.url}/review`);
  const finding = (name) => page.getByRole('article', { name });
  await expect(finding('jvmRoute')).toContainText('which has jvmRoute tomcat-a');
  await expect(finding('max_packet_size')).toContainText('worker.node1.max_packet_size=8192');
  await expect(finding('idle timeout')).toContainText('keepAliveTimeout="60000"');
  await expect(finding('left at mod_jk’s defaults')).toContainText('node1, node2, node3, solo');
  await expect(page.getByRole('article').filter({ hasText: 'No socket_keepalive' })).toHaveCount(1);
  await expectAccessible(page);
  await press(finding('left at mod_jk’s defaults'), 'Dismiss');
  await expect(finding('left at mod_jk’s defaults')).toBeHidden();
  await page.reload();
  await page.getByText('1 dismissed finding').click();
  await press(finding('left at mod_jk’s defaults'), 'Bring back');
  await expect(page.getByText('dismissed finding')).toBeHidden();
  await page.getByLabel('Front end').selectOption('web1-proxy');
  await expect(finding('No health check')).toContainText('hcmethod=TCP hcinterval=10');
});

test('a change since startup is shown with its line, and reverting it moves the traffic back', async ({
  page,
}) => {
  await page.goto(`${steelyard.url}/review?frontend=web1-jk`);
  const changed = page.getByRole('region', { name: 'Changed since startup' });
  await expect(changed).toContainText('Every live setting is as');
  await web.editJk('w=app&sw=node2&vwa=s');
  await expect(changed).toContainText('worker.node2.activation=stopped');
  await expectAccessible(page);
  expect(await tally(`${web.url}/app/name.txt`, 6)).toEqual({ node1: 6 });
  await press(changed, 'Revert');
  await expect(changed).toContainText('Every live setting is as');
  expect(await tally(`${web.url}/app/name.txt`, 12)).toHaveProperty('node2');
});

test('a pasted or chosen file is reviewed, with line numbers', async ({ page }) => {
  await page.goto(`${steelyard.url}/review?of=file`);
  await page.getByLabel('Paste a workers.properties').fill(`${SOUND}worker.node1.prot=1`);
  await press(page, 'Review');
  await expect(page.getByRole('article')).toContainText(
    /worker.node1.prot \(line 20\).*to worker.node1.port/,
  );
  await expectAccessible(page);
  const choose = (buffer) =>
    page.getByLabel('choose a file').setInputFiles({ name: 'w.properties', mimeType: 'text/plain', buffer });
  await choose(Buffer.from(SOUND, 'utf16le'));
  await expect(page.getByRole('article')).toContainText('saved as UTF-16');
  await choose(Buffer.alloc(6 << 20));
  await expect(page.getByRole('main')).toContainText('larger than 5 MB');
});
