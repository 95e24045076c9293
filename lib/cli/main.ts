import { Command, CommanderError } from 'commander';
import { ApiError, SetupError, messageOf } from '@/lib/server/base/errors';
import { StoreError } from '@/lib/server/base/store/store';
import { version } from '@/package.json';
import { addTokenCommands, addUserCommands } from './accounts';
import { addBackupCommand } from './backup';
import { addCheckCommand } from './check';
import { addNodesCommand } from './list-nodes';
import { addNodeCommands } from './nodes';
import { EXIT_UNKNOWN, Failure, printJson, warn } from './output';
import { addReviewCommand } from './review';
import { addRollCommand } from './roll';
import { addServeCommand } from './serve';
import { addStatusCommand } from './status';

const program = new Command('steelyard')
  .description('The control room for Apache load balancers.')
  .version(version)
  .enablePositionalOptions()
  .showHelpAfterError('Run "steelyard help" for the commands and their options.')
  .exitOverride();

let json = false;
program.hook('preAction', (_, command) => void (json = command.opts().json === true));

for (const add of [
  addServeCommand,
  addStatusCommand,
  addCheckCommand,
  addNodesCommand,
  addNodeCommands,
  addRollCommand,
  addReviewCommand,
  addUserCommands,
  addTokenCommands,
  addBackupCommand,
])
  add(program);

// `steelyard status | head` closes the pipe early, which is no failure.
process.stdout.on('error', () => undefined);

try {
  await program.parseAsync();
} catch (error) {
  // 1 and 2 are verdicts that scripts act on, so a command that could not reach one exits 3.
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : EXIT_UNKNOWN;
  if (error instanceof Failure) {
    process.exitCode = error.exit;
    if (json) printJson({ ok: false, ...error.details, error: { code: error.code, message: error.message } });
  }
  if ([SetupError, Failure, ApiError, StoreError].some((kind) => error instanceof kind))
    warn(`steelyard: ${messageOf(error)}`);
  else if (!(error instanceof CommanderError)) console.error(error);
}
