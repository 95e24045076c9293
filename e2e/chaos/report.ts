/** The words for a fault, and for a whole run. */
import { inspect } from 'node:util';
import { planSetup } from './plan';
import { type Step, describeStep } from './steps';
import type { StoryOptions, StoryResult } from './story';
import { INVARIANTS, TESTS, type Test, Violation } from './verdicts';

interface FaultDetails {
  options: StoryOptions;
  taken: { step: Step; at: Date }[];
  error: unknown;
  audit: string[];
  output: string;
}

const indent = (lines: string[]) => lines.map((line) => `  ${line}`);

export function describeSetup(seed: number): string {
  const { backends, manager, jmx, probes, minServing } = planSetup(seed);
  return `${backends.length} backends, ${manager ? 'with' : 'no'} manager${jmx ? ' and JMX' : ''}, ${probes ? 'with' : 'no'} probes, floor ${minServing}`;
}

export function describeFault({ options, taken, error, audit, output }: FaultDetails): string {
  const { seed, steps, command, only } = options;
  const flags = Object.entries({ seed, steps, only, command }).filter(([, value]) => value !== undefined);
  const verdict =
    error instanceof Violation
      ? [
          `Invariant ${error.invariant} is broken: ${INVARIANTS[error.invariant]}`,
          ...indent(error.message.split('\n')),
        ]
      : [
          'The story could not go on:',
          ...indent(inspect(error).split('\n')),
          'The last that Steelyard printed:',
          ...indent(output.trimEnd().split('\n').slice(-10)),
        ];
  return [
    `Seed ${seed} (${describeSetup(seed)}) failed at step ${taken.length}. Its steps:`,
    ...indent(
      taken.map(
        ({ step, at }, index) =>
          `${String(index + 1).padStart(3)} ${at.toISOString().slice(11, 23)} ${describeStep(step)}`,
      ),
    ),
    'The end of the audit log:',
    ...indent(audit),
    ...verdict,
    `To run it again: npm run chaos -- ${flags.map(([name, value]) => `--${name} ${value}`).join(' ')}`,
  ].join('\n');
}

export function describeRun(results: StoryResult[], seconds: number): string {
  const sum = (count: (result: StoryResult) => number) =>
    results.reduce((total, one) => total + count(one), 0);
  const lines = Object.entries(INVARIANTS).flatMap(([invariant, text]) => [
    `${invariant}. ${text}`,
    ...(Object.keys(TESTS) as Test[])
      .filter((test) => String(TESTS[test]) === invariant)
      .map((test) => `${String(sum(({ tally }) => tally[test])).padStart(8)} ${test}`),
  ]);
  const faults = sum(({ fault }) => Number(fault !== undefined));
  return [
    ...lines,
    `Seeds: ${results.length}. Steps: ${sum(({ steps }) => steps)}. Seconds: ${Math.round(seconds)}. Faults: ${faults}.`,
  ].join('\n');
}
