import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { Daemon, listens, until } from '../lab/processes';
import { DIR, prometheusTool } from '../run/prometheus.mjs';

/** A real Alertmanager, with its cluster listener off, that passes every alert on to one webhook. */
export function alertmanagerFor(receiverUrl: string, dir: string, port: number) {
  const url = `http://127.0.0.1:${port}`;
  const config = {
    global: { resolve_timeout: '1s' },
    route: { receiver: 'people', group_by: ['...'], group_wait: '0s', group_interval: '1s' },
    receivers: [{ name: 'people', webhook_configs: [{ url: receiverUrl }] }],
  };
  writeFileSync(join(dir, 'alertmanager.yml'), stringify(config));
  const args = [
    `--config.file=${dir}/alertmanager.yml`,
    `--storage.path=${dir}/alertmanager`,
    `--web.listen-address=127.0.0.1:${port}`,
    '--cluster.listen-address=',
  ];
  const log = join(dir, 'alertmanager.log');
  let daemon: Daemon | undefined;
  return {
    url,
    async start() {
      daemon = new Daemon(prometheusTool('prometheus-alertmanager'), args, log, DIR);
      await until('Alertmanager to start', () => {
        if (!daemon?.running) throw new Error(`Alertmanager exited:\n${readFileSync(log, 'utf8')}`);
        return listens(port);
      });
    },
    /** It stores whom it has told, and forgets the alerts. */
    stop: () => daemon?.end('SIGTERM'),
    firing: async () => (await fetch(`${url}/api/v2/alerts`)).json(),
  };
}
