import type { Command } from 'commander';
import { plural } from '@/lib/format/numbers';
import type { Finding } from '@/lib/model/connect';
import { findingOf } from '@/lib/server/connect/finding';
import { SetupError } from '@/lib/server/errors';
import { readDirectly } from './direct';
import { print, printJson } from './output';

function details({ error, found }: Finding): string[] {
  if (!found) return [error?.message ?? ''];
  const { kind, software, balancers, workers, readOnly } = found;
  return [
    `${kind === 'jk' ? 'mod_jk status worker' : 'balancer-manager'} on ${software}`,
    ...balancers.map(
      ({ name, members, rating, readOnly: why }) =>
        `${name}: ${plural(members, 'member')}, ${rating}${why ? `. ${why}` : ''}`,
    ),
    ...(balancers.length === 0 ? ['No balancer is defined here. Each virtual host shows only its own.'] : []),
    ...(workers > 0 ? [plural(workers, 'standalone worker')] : []),
    ...(readOnly ? [`Read-only: ${readOnly}`] : []),
  ];
}

export function addCheckCommand(program: Command): void {
  program
    .command('check')
    .description('try every front end, and say what was found or why not; exits 1 if one fails')
    .argument('[url...]', 'control URLs to try')
    .option('--config <file>', 'try the front ends of this file (default: ./steelyard.yaml)')
    .option('--json', 'print the findings as JSON')
    .action(async (urls: string[], options: { config?: string; json?: boolean }) => {
      const findings = (await readDirectly(urls, options.config)).map(findingOf);
      if (findings.length === 0)
        throw new SetupError('There is nothing to check. Give a URL, or a config file with front ends.');
      if (options.json) printJson({ frontends: findings });
      else {
        for (const finding of findings) {
          print(`${finding.error ? 'FAIL' : 'ok  '}  ${finding.name}  ${finding.url}`);
          for (const line of details(finding)) print(`      ${line}`);
        }
      }
      process.exitCode = findings.some(({ error }) => error) ? 1 : 0;
    });
}
