/** `npm run chaos`: seeded random stories against real Apache, judged by the backends' own logs. */
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { describeRun, describeSetup } from './report';
import { type StoryResult, runStory } from './story';
import type { Invariant } from './verdicts';

const USAGE = `npm run chaos -- [options]
  --seed N        the first seed (default 1)
  --seeds N       how many consecutive seeds (default 1)
  --steps N       the steps of each seed (default 100)
  --jobs N        how many stories run side by side (default 1)
  --only N        judges only this invariant, from 1 to 7
  --command PATH  another build's steelyard.mjs`;

function refuse(message: string): never {
  console.error(`${message}\n\n${USAGE}`);
  process.exit(2);
}

function readFlags(): Record<string, string | undefined> {
  const names = ['seed', 'seeds', 'steps', 'jobs', 'only', 'command'];
  try {
    return parseArgs({
      options: Object.fromEntries(names.map((name) => [name, { type: 'string' } as const])),
    }).values;
  } catch (error) {
    return refuse((error as Error).message);
  }
}

const flags = readFlags();

function whole(name: string, least: number, most: number): number | undefined {
  const text = flags[name];
  if (text === undefined) return undefined;
  if (!/^\d+$/.test(text) || Number(text) < least || Number(text) > most)
    refuse(`--${name} must be a whole number from ${least} to ${most}.`);
  return Number(text);
}

const first = whole('seed', 0, 1e15) ?? 1;
const seeds = Array.from({ length: whole('seeds', 1, 10_000) ?? 1 }, (_, index) => first + index);
const steps = whole('steps', 1, 100_000) ?? 100;
const jobs = whole('jobs', 1, 8) ?? 1;
const only = whole('only', 1, 7) as Invariant | undefined;
const command = flags.command && resolve(process.env.INIT_CWD ?? '.', flags.command);
if (command && !existsSync(command)) refuse(`There is no file ${command}.`);

// Steelyard is ended by a handler for the exit, which a signal alone would not run.
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(130));

const start = performance.now();
const results: StoryResult[] = [];

async function work(): Promise<void> {
  for (let seed = seeds.shift(); seed !== undefined; seed = seeds.shift()) {
    const result = await runStory({ seed, steps, command, only });
    results.push(result);
    const passed = `Seed ${seed} (${describeSetup(seed)}) passed ${result.steps} steps in ${Math.round(result.seconds)} s.`;
    console.log(result.fault ? `\n${result.fault.report}\n` : passed);
  }
}

await Promise.all(Array.from({ length: jobs }, work));
console.log(`\n${describeRun(results, (performance.now() - start) / 1000)}`);
process.exit(results.some(({ fault }) => fault) ? 1 : 0);
