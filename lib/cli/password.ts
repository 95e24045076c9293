import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { decodeText } from '@/lib/format/decode';
import { SetupError } from '@/lib/server/base/errors';

/** Asks twice on a terminal, without echo; otherwise takes the first line of standard input. Never an argument, which others can see. */
export async function readPassword(): Promise<string> {
  if (!process.stdin.isTTY) {
    const [line = ''] = decodeText(await buffer(process.stdin)).split(/\r\n?|\n/);
    if (line.includes('\uFFFD'))
      throw new SetupError('The password is in a legacy encoding. Give it as UTF-8.');
    return line;
  }
  const terminal = createInterface({
    input: process.stdin,
    output: new Writable({ write: (_, __, done) => done() }),
    terminal: true,
  });
  terminal.on('SIGINT', () => process.exit(130));
  const lines = terminal[Symbol.asyncIterator]();
  async function ask(prompt: string): Promise<string> {
    process.stderr.write(prompt);
    const { value = '' } = (await lines.next()) as { value?: string };
    process.stderr.write('\n');
    return value;
  }
  const [password, again] = [await ask('Password: '), await ask('Again: ')];
  terminal.close();
  if (password !== again) throw new SetupError('The two passwords differ. Nothing was changed.');
  return password;
}
