/** Rules about each AJP connection's timeouts and retries. */
import type { RuleId } from './catalogue';
import type { Definitions } from './definitions';
import type { Backend, Setup } from './effective';
import type { Hit } from './findings';

/** In milliseconds. Up to `seconds`, it was surely meant as seconds. */
const TIMEOUTS = [
  { key: 'pingTimeout', directive: 'ping_timeout', seconds: 120, least: 1000, most: 60_000, good: 10_000 },
  {
    key: 'connectTimeout',
    directive: 'connect_timeout',
    seconds: 120,
    least: 1000,
    most: 60_000,
    good: 10_000,
  },
  {
    key: 'prepostTimeout',
    directive: 'prepost_timeout',
    seconds: 120,
    least: 1000,
    most: 60_000,
    good: 10_000,
  },
  {
    key: 'socketConnectTimeout',
    directive: 'socket_connect_timeout',
    seconds: 60,
    least: 500,
    most: 60_000,
    good: 5000,
  },
  {
    key: 'replyTimeout',
    directive: 'reply_timeout',
    seconds: 900,
    least: 5000,
    most: 3_600_000,
    good: 300_000,
  },
] as const;

/** In seconds. */
const LONG_TIMEOUTS = [
  { key: 'connectionPoolTimeout', directive: 'connection_pool_timeout' },
  { key: 'socketTimeout', directive: 'socket_timeout' },
] as const;

const NO_RETRY_ONCE_SENT = 1;
/** No retry once the request is sent or the reply begun, except of HEAD and GET. */
const SAFE_RECOVERY = 1 | 2 | 8 | 16;

export const looksLikeMilliseconds = (seconds: number): boolean => seconds >= 5000 && seconds % 1000 === 0;

type Fault = [rule: RuleId, directive: string, better: string | number, named?: 'named'];

function* timeoutFaults(backend: Backend): Generator<Fault> {
  const { pingTimeout, connectTimeout, prepostTimeout, connectionPingInterval, socketTimeout = 0 } = backend;
  const pings = [connectTimeout, prepostTimeout].includes(pingTimeout) || Boolean(connectionPingInterval);
  for (const { key, directive, seconds, least, most, good } of TIMEOUTS) {
    const value = backend[key];
    // One that only follows from another is that one's fault.
    const implied =
      key === 'socketConnectTimeout'
        ? value === socketTimeout * 1000
        : /^(connect|prepost)/.test(key) && value === pingTimeout;
    if (!value || value < 0 || implied || (key === 'pingTimeout' && !pings)) continue;
    if (value <= seconds)
      yield ['seconds-for-milliseconds', directive, Math.max(least, Math.min(most, value * 1000)), 'named'];
    else if (value < least) yield ['short-timeout', directive, good, 'named'];
    else if (value > most) yield ['long-timeout', directive, good, 'named'];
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

export function* connectionHits({ balancers, workers }: Setup, definitions: Definitions): Generator<Hit> {
  const all = [...balancers.map(({ members }) => members), ...workers.map((worker) => [worker])];
  for (const peers of all) {
    for (const backend of peers) {
      const { name } = backend;
      for (const [rule, directive, better, named] of faults(backend, peers.length > 1))
        yield {
          rule,
          directive: named && directive,
          subject: name,
          line: definitions.lineOf(name, directive),
          fix: [definitions.setting(name, directive, better)],
        };
    }
  }
}
