/** mod_proxy_balancer's balancer-manager. */
import { type Action, DriverError, type Reading } from '@/lib/drivers/driver';
import type { HttpClient } from '@/lib/drivers/http/client';
import { isBefore } from '@/lib/drivers/version';
import { findField } from '@/lib/model/fields';
import { factorText } from '@/lib/model/kinds/proxy/fields';
import { type Settings, type Target, type Value, scopeOf } from '@/lib/model/targets';
import { parseCounters } from './counters';
import { type Page, type PageBalancer, parsePage } from './page';
import { isLegacy, toReading } from './reading';

type Parameters = Record<string, Value>;

/** balancer_handler() reads no more of a POST than this. */
const MAX_FORM_BYTES = 1023;
const LEGACY_NAMES: Record<string, string> = { lbfactor: 'lf', lbset: 'ls', route: 'wr', redirect: 'rr' };

/** The page's own link names a member behind a Unix socket without the socket. */
const wireName = (member: string): string => member.replace(/^unix:[^|]*\|/, '');

/**
 * Apache leaves a plus as a plus, so only characters that have a meaning in the form are escaped. Since 2.4.49
 * it decodes a value twice.
 */
function encode(value: Value, decodesTwice: boolean): string {
  if (typeof value === 'boolean') return String(Number(value));
  return String(value).replace(/[^\w.:@~/+=?,;|[\]-]/gu, (char) =>
    char === '%' && decodesTwice ? '%2525' : encodeURIComponent(char),
  );
}

/** Before 2.4.28 the page shows the interval without a unit, and Apache reads it as whole seconds. */
function intervalText(milliseconds: number, page: Page | undefined): number {
  const shown = page?.balancers.flatMap(({ members }) => members)[0]?.get('HC Interval');
  if (shown === undefined || shown.endsWith('ms')) return milliseconds;
  if (milliseconds % 1000 === 0) return milliseconds / 1000;
  throw new DriverError(
    'invalid',
    'Before 2.4.28, Apache httpd takes a check interval only in whole seconds.',
  );
}

function parameters(target: Target, set: Settings, page: Page | undefined): Parameters {
  const wire: Parameters = {};
  const { activation, ...rest } = set;
  if (activation === 'stopped') wire.w_status_D = true;
  else if (activation !== undefined)
    Object.assign(wire, { w_status_N: activation === 'draining', w_status_D: false, w_status_S: false });
  for (const [name, value] of Object.entries(rest)) {
    const field = findField('proxy', scopeOf(target), name);
    if (!field) throw new DriverError('invalid', `A proxy ${scopeOf(target)} has no setting "${name}".`);
    if (field.type === 'text' && String(value).length > field.maxLength)
      throw new DriverError('invalid', `${field.label} is too long; Apache would clear it.`);
    if (name === 'lbfactor') wire[field.wire] = factorText(Number(value));
    else if (name === 'healthInterval') wire[field.wire] = intervalText(Number(value), page);
    else wire[field.wire] = name === 'stickyName' && value === '' ? '-' : value;
  }
  return wire;
}

function legacyParameters(set: Settings): Parameters {
  return Object.fromEntries(
    Object.entries(set).map(([name, value]) => {
      if (name === 'activation' && value !== 'draining')
        return ['dw', value === 'stopped' ? 'Disable' : 'Enable'];
      const wire = LEGACY_NAMES[name];
      if (!wire) throw new DriverError('invalid', `Apache httpd 2.2 cannot set ${name} to ${value}.`);
      return [wire, value];
    }),
  );
}

export class ProxyDriver {
  #page: Page | undefined;

  constructor(private readonly http: HttpClient) {}

  /** `reply` is the HTML page, if the caller already has it. */
  async read(reply?: Buffer): Promise<Reading> {
    const page = parsePage((reply ?? (await this.http.read(''))).toString('latin1'));
    this.#page = page;
    // Under UseCanonicalName On, the name that the Referer must carry is not the URL's.
    const name = page.serverName;
    if (/^[\w.:[\]-]+$/.test(name))
      this.http.refererHost = name.includes(':') && !name.startsWith('[') ? `[${name}]` : name;
    return toReading(
      page,
      isLegacy(page) ? undefined : parseCounters((await this.http.read('xml=1')).toString('latin1')),
    );
  }

  async write(target: Target, set: Settings): Promise<void> {
    await this.#send(
      target,
      this.#page && isLegacy(this.#page) ? legacyParameters(set) : parameters(target, set, this.#page),
    );
  }

  async act(target: Target, action: Action): Promise<void> {
    if (action.action !== 'add')
      throw new DriverError('invalid', `balancer-manager has no ${action.action}.`);
    await this.#send({ balancer: target.balancer }, { b_nwrkr: action.url, b_wyes: true });
  }

  startup(): Promise<null> {
    return Promise.resolve(null);
  }

  /** Apache matches `w` by longest prefix, so a name that is not exactly one member's would edit another. */
  #memberName({ name, members }: PageBalancer, member: string): string {
    const names = members.map((row) => row.get('Worker URL') ?? '');
    if (!names.includes(member)) throw new DriverError('invalid', `${name} has no member ${member}.`);
    if (names.filter((other) => wireName(other) === wireName(member)).length > 1) {
      throw new DriverError(
        'invalid',
        `Apache cannot tell the members named ${wireName(member)} apart. Give each its own URL in httpd.conf.`,
      );
    }
    return wireName(member);
  }

  async #send(target: Target, wire: Parameters): Promise<void> {
    const page = this.#page;
    const balancer = page?.balancers.find(({ name }) => name === target.balancer);
    if (!page || !balancer) throw new DriverError('invalid', `There is no balancer ${target.balancer}.`);
    const names = {
      b: balancer.name,
      ...(target.member !== undefined && { w: this.#memberName(balancer, target.member) }),
      nonce: balancer.nonce,
    };
    const legacy = isLegacy(page);
    const decodesTwice = !legacy && !isBefore(page.software, '2.4.49');
    const form = Object.entries({ ...names, ...wire })
      .map(([name, value]) => `${name}=${encode(value, decodesTwice)}`)
      .join('&');
    if (form.length > MAX_FORM_BYTES)
      throw new DriverError('invalid', 'Apache reads only 1 KB of a change. Change fewer settings at once.');
    await (legacy ? this.http.write(form) : this.http.write('', form));
  }
}
