import { install, prepare } from '../../lib/launch/prepare.mjs';
import { installPackages } from './packages.mjs';
import { tool } from './tool.mjs';

await install();
if (process.argv[2] === 'unit') {
  tool('vitest', 'run', '--project', 'unit', ...process.argv.slice(3));
} else {
  installPackages();
  // The build comes first because it writes the declarations that the type checker reads.
  await prepare();
  tool('eslint', '--max-warnings', '0', '.');
  tool('depcruise', 'app', 'components', 'lib');
  tool('prettier', '--check', '.');
  tool('tsc');
  tool('vitest', 'run', '--project', 'unit');
  tool('vitest', 'run', '--project', 'live', '--no-file-parallelism');
  tool('playwright', 'test');
}
