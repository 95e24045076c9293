/** `steelyard user` and `steelyard token`. They work on the data folder itself, whether or not the server runs. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import { type Grant, newTokenSchema, newUserSchema } from '@/lib/model/accounts';
import { ROLES, type Role } from '@/lib/model/constants';
import { localActor } from '@/lib/server/accounts/local-actor';
import { Tokens } from '@/lib/server/accounts/tokens';
import { Users } from '@/lib/server/accounts/users';
import { parseDuration } from '@/lib/server/base/config/values';
import { parseInput } from '@/lib/server/base/input';
import { createLog } from '@/lib/server/base/log';
import { Store } from '@/lib/server/base/store/store';
import { WriteQueue } from '@/lib/server/base/store/write-queue';
import { Audit } from '@/lib/server/control/audit/audit';
import { dataDirOption } from './backup';
import { columns, print, printJson, warn } from './output';
import { readPassword } from './password';

interface Options {
  dataDir: string;
  role?: Role;
  groups?: string[];
  days?: number;
  json?: boolean;
}

async function withAccounts(
  { dataDir }: Options,
  work: (users: Users, tokens: Tokens) => unknown,
): Promise<void> {
  const store = new Store(dataDir);
  try {
    const log = createLog('silent');
    const writes = new WriteQueue(store, log);
    const audit = new Audit(store, writes, log, () => undefined);
    await work(new Users(store, writes, audit), new Tokens(store, audit));
  } finally {
    store.close();
  }
}

/** A bare number is a number of days. */
function parseDays(text: string): number {
  const days = /^[\d.]+$/.test(text) ? Number(text) : parseDuration(text) / parseDuration('1d');
  if (Number.isNaN(days)) throw new InvalidArgumentError('Give a time such as 30, 30d or 2 weeks.');
  return days;
}

function subcommand(parent: Command, usage: string, description: string): Command {
  return parent.command(usage).description(description).addOption(dataDirOption());
}

function withGrant(command: Command, byDefault: string): Command {
  return command
    .addOption(new Option('--role <role>', `what it may do (default: ${byDefault})`).choices(ROLES))
    .option('--groups <names>', 'the only groups that an operator may change, with commas between', (names) =>
      names.split(','),
    );
}

function printAccounts(
  key: string,
  accounts: (Grant & { name: string })[],
  { json, dataDir }: Options,
): void {
  if (json) return printJson({ [key]: accounts });
  if (accounts.length === 0) return print(`There are no ${key} in ${dataDir}.`);
  const rows = accounts.map(({ name, role, groups }) => [name, role, groups?.join(',') ?? 'all']);
  for (const line of columns([['NAME', 'ROLE', 'GROUPS'], ...rows])) print(line);
}

export function addUserCommands(program: Command): void {
  const user = program.command('user').description('manage local users; the first turns sign-in on');
  withGrant(
    subcommand(user, 'add <name>', 'add a user; the password is asked for, or read from standard input'),
    'admin for the first, then viewer',
  ).action((name: string, options: Options) =>
    withAccounts(options, async (users) => {
      const { groups, role = groups ? 'operator' : users.exist ? 'viewer' : 'admin' } = options;
      await users.add(
        parseInput(newUserSchema, { name, role, groups, password: await readPassword() }),
        localActor(),
      );
      print(`Added ${name} as ${role}, in ${options.dataDir}.`);
    }),
  );
  subcommand(user, 'passwd <name>', 'set a user’s password, and end their sessions').action(
    (name: string, options: Options) =>
      withAccounts(options, async (users) => {
        users.require(name);
        const { password } = parseInput(newUserSchema.pick({ password: true }), {
          password: await readPassword(),
        });
        await users.setPassword(name, password, localActor());
        print(`Changed the password of ${name}.`);
      }),
  );
  subcommand(user, 'remove <name>', 'remove a user, and end their sessions').action(
    (name: string, options: Options) =>
      withAccounts(options, (users) => {
        users.remove(name, localActor());
        print(`Removed ${name}.`);
        if (!users.exist)
          warn(
            'No user is left. Without auth.proxy, the next start serves only this machine, with no sign-in.',
          );
      }),
  );
  subcommand(user, 'list', 'list the users')
    .option('--json', 'print them as JSON')
    .action((options: Options) =>
      withAccounts(options, (users) => printAccounts('users', users.list(), options)),
    );
}

export function addTokenCommands(program: Command): void {
  const token = program.command('token').description('manage API tokens, for scripts and Prometheus');
  withGrant(subcommand(token, 'add <name>', 'create a token and print it, this once'), 'viewer')
    .option('--days <count>', 'how long it is valid (default: until it is removed)', parseDays)
    .action((name: string, options: Options) =>
      withAccounts(options, (_, tokens) => {
        const { groups, days, role = groups ? 'operator' : 'viewer' } = options;
        print(tokens.add(parseInput(newTokenSchema, { name, role, groups, days }), localActor()));
      }),
    );
  subcommand(token, 'remove <name>', 'revoke a token').action((name: string, options: Options) =>
    withAccounts(options, (_, tokens) => {
      tokens.remove(name, localActor());
      print(`Revoked ${name}.`);
    }),
  );
  subcommand(token, 'list', 'list the tokens')
    .option('--json', 'print them as JSON')
    .action((options: Options) =>
      withAccounts(options, (_, tokens) => printAccounts('tokens', tokens.list(), options)),
    );
}
