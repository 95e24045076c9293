import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import { prometheusTool } from '../run/prometheus.mjs';
import { Daemon } from '../lab/processes';

const RULES = fileURLToPath(new URL('../../docs/prometheus-rules.yml', import.meta.url));

/** Throws with promtool's complaints. */
export function checkMetrics(text: string): void {
  execFileSync(prometheusTool('promtool'), ['check', 'metrics'], { input: text });
}

/** A real Prometheus that scrapes this Steelyard and evaluates the rules from the docs. */
export function startPrometheus(steelyardUrl: string, dir: string, port: number) {
  const config = {
    global: { scrape_interval: '1s', evaluation_interval: '1s' },
    rule_files: [RULES],
    scrape_configs: [{ job_name: 'steelyard', static_configs: [{ targets: [new URL(steelyardUrl).host] }] }],
  };
  writeFileSync(join(dir, 'prometheus.yml'), stringify(config));
  const args = [
    `--config.file=${dir}/prometheus.yml`,
    `--storage.tsdb.path=${dir}/tsdb`,
    `--web.listen-address=127.0.0.1:${port}`,
  ];
  const daemon = new Daemon(prometheusTool('prometheus'), args, join(dir, 'prometheus.log'));
  return {
    /** The labels of each series that matches. */
    query: (expression: string) =>
      fetch(`http://127.0.0.1:${port}/api/v1/query?query=${encodeURIComponent(expression)}`)
        .then(async (reply) => (await reply.json()).data.result.map(({ metric }) => metric))
        .catch(() => undefined),
    stop: () => daemon.end('SIGKILL'),
  };
}
