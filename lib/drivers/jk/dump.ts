/** The startup configuration, from `cmd=dump&mime=txt`: the XML form breaks on a quote in any value. */
import type { StartupEntry } from '@/lib/drivers/driver';
import { cutShort } from '@/lib/drivers/http/failures';
import { DEFAULT_RULES, splitRules } from '@/lib/model/rating';
import type { RatingRules } from '@/lib/model/state';

const MASK = '••••••';

const HARMLESS_GLOBALS = /^(worker\.(list|maintain)|ServerRoot|ps|workers\.(tomcat|java)_home)$/;
const HARMLESS_DIRECTIVES = new Set(
  `type reference host port source mount activation disabled stopped lbfactor route jvm_route redirect domain distance
  balance_workers balanced_workers sticky_session sticky_session_force method lock retries lb_retries retry_interval
  recover_time error_escalation_time max_reply_timeouts session_cookie session_path set_session_cookie session_cookie_path
  socket_timeout socket_connect_timeout socket_keepalive socket_buffer ping_mode ping_timeout connection_ping_interval
  connection_pool_size connection_pool_minsize connection_pool_timeout connection_acquire_timeout cachesize cache_timeout
  recycle_timeout connect_timeout prepost_timeout reply_timeout recovery_options fail_on_status busy_limit max_packet_size
  prefer_ipv6 read_only user user_case_insensitive good bad prefix ns xmlns doctype css local_worker local_worker_only`.split(
    /\s+/,
  ),
);

/**
 * The dump leaves out `secret` lines but not the variables that feed them, and nothing shows which those are.
 * So only known directives are shown; a variable's other uses appear there already substituted.
 */
function isHarmless(name: string): boolean {
  return HARMLESS_GLOBALS.test(name) || HARMLESS_DIRECTIVES.has(/^worker\..+\.(\w+)$/.exec(name)?.[1] ?? '');
}

export function parseDump(text: string): StartupEntry[] {
  const lines = text.split(/\r?\n/);
  const end = lines.findLastIndex((line) => line.startsWith('Result:'));
  if (end < 0) throw cutShort();
  return lines
    .slice(lines.findIndex((line) => line.startsWith('Configuration:')) + 1, end)
    .flatMap((line) => {
      const [, name, value = ''] = /^([^=]+)=(.*)$/.exec(line) ?? [];
      if (name === undefined) return [];
      return isHarmless(name) ? { name, value, masked: false } : { name, value: MASK, masked: true };
    });
}

/** jk_map_resolve_references() gives up at this depth too. */
const MAX_REFERENCES = 20;

/** The rating rules of each status worker. */
export function ruleCandidates(entries: StartupEntry[]): RatingRules[] {
  const values = new Map(entries.map(({ name, value }) => [name, value]));
  function lookUp(prefix: string, directive: string, depth: number = 0): string | undefined {
    const parent = values.get(`${prefix}.reference`);
    return (
      values.get(`${prefix}.${directive}`) ??
      (parent && depth < MAX_REFERENCES ? lookUp(parent, directive, depth + 1) : undefined)
    );
  }
  const candidates = splitRules(values.get('worker.list') ?? '')
    .filter((worker) => lookUp(`worker.${worker}`, 'type') === 'status')
    .map((worker): RatingRules => {
      const [good, bad] = [lookUp(`worker.${worker}`, 'good'), lookUp(`worker.${worker}`, 'bad')];
      if (!good && !bad) return DEFAULT_RULES;
      return {
        good: good ? splitRules(good) : DEFAULT_RULES.good,
        bad: bad ? splitRules(bad) : DEFAULT_RULES.bad,
        source: 'dump',
        worker,
      };
    });
  return [...new Set(candidates)];
}
