import { execFile } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { tally } from '../lab';
import { startSteelyard } from '../support/steelyard';
import { labWith } from './support';

const run = promisify(execFile);
const NOBODY = 65534;

test('the tarball installs globally, and a user who cannot write to it changes where real traffic goes', async () => {
  const { dir, web } = await labWith({ tomcats: 2 });
  await run('npm', ['pack', '--pack-destination', dir]);
  const tarball = join(
    dir,
    readdirSync(dir).find((name) => name.endsWith('.tgz')),
  );
  expect((await run('tar', ['tzf', tarball])).stdout).not.toMatch(/\.node$|node_modules|\.test\./m);
  const prefix = join(dir, 'prefix');
  await run('npm', ['install', '--global', '--prefix', prefix, '--no-audit', '--prefer-offline', tarball], {
    cwd: dir,
  });
  const command = realpathSync(join(prefix, 'bin', 'steelyard'));
  expect([command.startsWith(prefix), existsSync(join(command, '../../node_modules/next'))]).toEqual([
    true,
    false,
  ]);

  const root = process.getuid() === 0;
  if (root) chmodSync(prefix, 0o755);
  else {
    await run('chmod', ['-R', 'a-w', prefix]);
    onTestFinished(() => run('chmod', ['-R', 'u+w', prefix]));
  }
  const steelyard = await startSteelyard({ command, uid: root ? NOBODY : undefined, args: [web.jkUrl] });
  onTestFinished(() => steelyard.stop());
  const page = await (await fetch(steelyard.url)).text();
  expect((await fetch(steelyard.url + /<script src="([^"]+)"/.exec(page)[1])).status).toBe(200);
  expect((await steelyard.api('POST', 'nodes/node1/maintenance', { mode: 'stop' })).status).toBe(200);
  expect(await tally(`${web.url}/app/name.txt`, 6)).toEqual({ node2: 6 });
});
