/** Names and config files as people type them, against real Apache. */
import { expect, test } from 'vitest';
import { LOGIN } from '../lab';
import { runCli } from '../support/steelyard';
import { useScene } from './scene';

const scene = useScene();

const nodeNamed = async (name: string) => {
  const { body } = await scene.steelyard.api('GET', `nodes/${encodeURIComponent(name)}`);
  return body.name ?? body.error.message;
};
const change = async (body: object) => (await scene.steelyard.api('POST', 'changes', body)).body;

/** Adds balancer://Shop, which has node1 twice, and mod_jk's `Blog` and `blog`, whose routes are their own. */
async function watchUntidy() {
  const [one, two] = scene.lab.tomcats;
  await scene.reconfigure({
    conf: `<Proxy balancer://Shop>
      BalancerMember http://localhost:${one.httpPort}/App route=node1
      BalancerMember ajp://localhost:${one.ajpPort} route=node1
      BalancerMember http://localhost:${two.httpPort}/App route=node2
    </Proxy>`,
    workers: `worker.list=Blog,blog
worker.Blog.type=lb
worker.Blog.balance_workers=left
worker.left.host=127.0.0.2
worker.left.port=${one.ajpPort}
worker.left.route=Twin
worker.blog.type=lb
worker.blog.balance_workers=right
worker.right.host=127.0.0.3
worker.right.port=${one.ajpPort}
worker.right.route=twin`,
  });
  await scene.watch();
}

test('a node is found by whatever is shown for it, and never guessed', async () => {
  await watchUntidy();
  const { ajpPort, httpPort } = scene.lab.tomcats[1];
  for (const name of [
    'NODE2',
    'worker.node2',
    'node2 (http)',
    `127.0.0.1:${ajpPort}`,
    `[::1]:${ajpPort}`,
    `ajp://localhost:${ajpPort}`,
    `HTTP://127.0.0.1:${httpPort}/`,
    `http://localhost:${httpPort}/App`,
  ])
    expect([name, await nodeNamed(name)]).toEqual([name, 'node2']);
  expect(await Promise.all(['twin', 'Twin', 'LEFT', '127.0.0.3'].map(nodeNamed))).toEqual([
    'twin',
    'Twin',
    'Twin',
    'twin',
  ]);
  expect(await nodeNamed('127.0.0.1')).toMatch(/Say which: node1, node2, node3\./);

  const [ambiguous, unknown, listed, json] = await Promise.all([
    scene.cli('stop', 'TWIN', '--force'),
    scene.cli('drain', 'ndoe2'),
    scene.cli('nodes'),
    scene.cli('nodes', '--json'),
  ]);
  expect(ambiguous).toMatchObject({ code: 3, stderr: expect.stringMatching(/Say which: twin, twin\./i) });
  expect(unknown).toMatchObject({
    code: 3,
    stderr: expect.stringContaining('Did you mean "node2"? "steelyard nodes" lists them.'),
  });
  expect(await scene.status()).toBeUndefined();
  expect(listed.stdout).toMatch(new RegExp(`^node2 +serving +- +.*localhost:${ajpPort}.* app `, 'm'));
  expect(JSON.parse(json.stdout).nodes).toHaveLength(5);

  expect((await scene.cli('stop', `http://127.0.0.1:${httpPort}`, '--expect', '1h30min')).code).toBe(0);
  expect(await scene.served()).toEqual(['node1', 'node3']);
  expect((await scene.cli('activate', 'Node2', '--wait')).code).toBe(0);
  expect(await scene.served()).toEqual(['node1', 'node2', 'node3']);
});

test('so are balancers and members', async () => {
  await watchUntidy();
  const [one, two] = scene.lab.tomcats;
  const edit = (balancer: string, member: string) =>
    change({ group: 'LAB', balancer, member, set: { lbfactor: 3 } });
  for (const [balancer, member, result] of [
    ['APP', `127.0.0.1:${two.ajpPort}`, { balancer: 'app', member: 'node2' }],
    ['balancer://Web/', 'Node2', { balancer: 'web', member: `http://127.0.0.1:${two.httpPort}` }],
    ['shop (lab)', 'node1 (ajp)', { balancer: 'shop', member: `ajp://localhost:${one.ajpPort}` }],
  ] as const)
    expect((await edit(balancer, member)).results).toMatchObject([{ ...result, ok: true }]);

  expect(await edit('shop', 'node1')).toEqual({
    error: { code: 'not_found', message: expect.stringMatching(/Say which: http:.*, ajp:/) },
  });
  expect((await edit('BLOG', 'left')).error.message).toMatch(/more than one balancer/);
  expect((await edit('shpo', 'node2')).error.message).toContain('Did you mean "shop"?');
  expect((await edit('web', 'nod3')).error.message).toContain('Did you mean "node3"?');

  const roll = (balancer: string) => scene.cli('roll', balancer, '--dry-run', '--json', '--', 'true');
  const [found, unknown] = await Promise.all([roll('balancer://Shop'), roll('balancer://Shoop')]);
  expect(JSON.parse(found.stdout)).toMatchObject({
    balancer: 'shop',
    nodes: [{ name: 'node1' }, { name: 'node2' }],
  });
  expect(unknown).toMatchObject({ code: 3, stderr: expect.stringContaining('Did you mean "shop"?') });
});

test('a setting for something that does not exist is said, until it is mended', async () => {
  const steelyard = await scene.watch({
    balancers: { apq: { minServing: 3 }, 'balancer://Web': { minServing: 2 } },
    nodes: [{ name: 'Node2', ready: '/app/name.txt' }],
  });
  const warnings = [
    expect.stringMatching(/line \d+: balancers\.apq matches no balancer.*Did you mean "app"\?/),
    expect.stringMatching(/line \d+: nodes\[0\] matches no node.*Did you mean "node2"\?/),
  ];
  expect((await steelyard.get('config')).warnings).toEqual(warnings);
  expect(steelyard.output).toContain('balancers.apq');
  for (const { code, stderr } of await Promise.all([
    scene.cli('drain', 'node1', '--dry-run'),
    runCli(['check', '--config', steelyard.configFile]),
  ]))
    expect([code, stderr.trim().split('\n')]).toEqual([0, warnings]);

  steelyard.writeConfig({ frontends: [scene.web.jkUrl], balancers: { APP: { minServing: 3 } } });
  await expect
    .poll(async () => (await steelyard.get('state')).frontends)
    .toMatchObject([{ reachable: true }]);
  expect((await steelyard.get('config')).warnings).toEqual([]);
  expect((await scene.stop('node1')).body.error.code).toBe('last_member');
});

test('check --offline judges the file alone, and check explains a password that YAML cut', async () => {
  const steelyard = await scene.watch();
  await steelyard.kill();
  const check = (...args: string[]) => runCli(['check', ...args], { cwd: steelyard.dir });
  const entry = `frontends:\n  - url: ${scene.web.url}/jkauth\n    group: shop\n    username: ${LOGIN.username}\n`;

  steelyard.writeConfig(`${entry}    password: open #sesame\n  - { url: '${scene.web.jkUrl}', group: Shop }`);
  expect(await check()).toMatchObject({ code: 1, stdout: expect.stringMatching(/401.*single quotes/) });
  await scene.web.stop();
  const offline = await check('--offline', '--json');
  expect([offline.code, JSON.parse(offline.stdout).warnings]).toEqual([
    0,
    [expect.stringMatching(/line 5: .*single quotes/), expect.stringMatching(/line 6: .*another group/)],
  ]);

  steelyard.writeConfig(`${entry}    readOnly:\n`);
  expect(await check('steelyard.yaml')).toMatchObject({
    code: 3,
    stderr: expect.stringContaining('line 5: readOnly has no value'),
  });
});
