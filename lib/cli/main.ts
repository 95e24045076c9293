import { Command, CommanderError } from 'commander';
import { SetupError } from '@/lib/server/errors';
import { version } from '@/package.json';
import { addCheckCommand } from './check';
import { EXIT_UNKNOWN, printable } from './output';
import { addServeCommand } from './serve';
import { addStatusCommand } from './status';

const program = new Command('steelyard')
  .description('The control room for Apache load balancers.')
  .version(version)
  .enablePositionalOptions()
  .showHelpAfterError('Run "steelyard help" for the commands and their options.')
  .exitOverride();

for (const add of [addServeCommand, addStatusCommand, addCheckCommand]) add(program);

// `steelyard status | head` closes the pipe early, which is no failure.
process.stdout.on('error', () => undefined);

try {
  await program.parseAsync();
} catch (error) {
  // 1 and 2 are verdicts that scripts act on, so a command that could not reach one exits 3.
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : EXIT_UNKNOWN;
  if (error instanceof SetupError) console.error(`steelyard: ${printable(error.message)}`);
  else if (!(error instanceof CommanderError)) console.error(error);
}
