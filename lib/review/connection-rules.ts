/** Rules about each AJP connection's timeouts and retries. */
import type { Definitions } from './definitions';
import type { Backend, Setup } from './effective';
import type { Violation } from './findings';
import type { RuleId } from './rule-descriptions';

/** These timeouts are in milliseconds. A value up to `seconds` was almost certainly meant as seconds. */
const TIMEOUTS = [
  {
    key: 'pingTimeout',
    directive: 'ping_timeout',
    seconds: 120,
    minMs: 1000,
    maxMs: 60_000,
    recommended: 10_000,
  },
  {
    key: 'connectTimeout',
    directive: 'connect_timeout',
    seconds: 120,
    minMs: 1000,
    maxMs: 60_000,
    recommended: 10_000,
  },
  {
    key: 'prepostTimeout',
    directive: 'prepost_timeout',
    seconds: 120,
    minMs: 1000,
    maxMs: 60_000,
    recommended: 10_000,
  },
  {
    key: 'socketConnectTimeout',
    directive: 'socket_connect_timeout',
    seconds: 60,
    minMs: 500,
    maxMs: 60_000,
    recommended: 5000,
  },
  {
    key: 'replyTimeout',
    directive: 'reply_timeout',
    seconds: 900,
    minMs: 5000,
    maxMs: 3_600_000,
    recommended: 300_000,
  },
] as const;

/** These timeouts are in seconds. */
const LONG_TIMEOUTS = [
  { key: 'connectionPoolTimeout', directive: 'connection_pool_timeout' },
  { key: 'socketTimeout', directive: 'socket_timeout' },
] as const;

const NO_RETRY_ONCE_SENT = 1;
/**
 * These recovery_options forbid a retry once the request is sent or the reply has begun, except for HEAD and
 * GET.
 */
const SAFE_RECOVERY = 1 | 2 | 8 | 16;

export const looksLikeMilliseconds = (seconds: number): boolean => seconds >= 5000 && seconds % 1000 === 0;

type Fault = [rule: RuleId, directive: string, suggested: string | number, named?: 'named'];

function* timeoutFaults(backend: Backend): Generator<Fault> {
  const { pingTimeout, connectTimeout, prepostTimeout, connectionPingInterval, socketTimeout = 0 } = backend;
  const pings = [connectTimeout, prepostTimeout].includes(pingTimeout) || Boolean(connectionPingInterval);
  for (const { key, directive, seconds, minMs, maxMs, recommended } of TIMEOUTS) {
    const value = backend[key];
    // A timeout that is only derived from another directive is reported on that directive.
    const implied =
      key === 'socketConnectTimeout'
        ? value === socketTimeout * 1000
        : /^(connect|prepost)/.test(key) && value === pingTimeout;
    if (!value || value < 0 || implied || (key === 'pingTimeout' && !pings)) continue;
    if (value <= seconds)
      yield ['seconds-for-milliseconds', directive, Math.max(minMs, Math.min(maxMs, value * 1000)), 'named'];
    else if (value < minMs) yield ['short-timeout', directive, recommended, 'named'];
    else if (value > maxMs) yield ['long-timeout', directive, recommended, 'named'];
  }
  for (const { key, directive } of LONG_TIMEOUTS) {
    const value = backend[key] ?? 0;
    if (looksLikeMilliseconds(value)) yield ['milliseconds-for-seconds', directive, value / 1000, 'named'];
  }
}

function* faults(backend: Backend, hasPeers: boolean): Generator<Fault> {
  const { connectTimeout, prepostTimeout, recoveryOptions, retries = 1 } = backend;
  if (connectTimeout === 0 && prepostTimeout === 0) yield ['no-cping', 'ping_mode', 'A'];
  if (backend.socketConnectTimeout === 0) yield ['no-connect-timeout', 'socket_connect_timeout', 5000];
  if (backend.connectionPoolTimeout === 0) yield ['no-pool-timeout', 'connection_pool_timeout', 600];
  if (backend.socketKeepalive === false) yield ['no-keepalive', 'socket_keepalive', 'true'];
  if (recoveryOptions !== undefined && !(recoveryOptions & NO_RETRY_ONCE_SENT) && (retries > 1 || hasPeers))
    yield ['repeats-requests', 'recovery_options', recoveryOptions | SAFE_RECOVERY];
  yield* timeoutFaults(backend);
}

export function* connectionViolations(
  { balancers, workers }: Setup,
  definitions: Definitions,
): Generator<Violation> {
  const all = [...balancers.map(({ members }) => members), ...workers.map((worker) => [worker])];
  for (const peers of all) {
    for (const backend of peers) {
      const { name } = backend;
      for (const [rule, directive, suggested, named] of faults(backend, peers.length > 1))
        yield {
          rule,
          directive: named && directive,
          subject: name,
          line: definitions.lineOf(name, directive),
          fix: [definitions.setting(name, directive, suggested)],
        };
    }
  }
}
