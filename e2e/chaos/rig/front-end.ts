/** One module on one web server, with its native page as the harness reads and changes it for itself. */
import type { Activation, Kind } from '../steps';
import type { Backend } from './backend';
import { HOST, send } from './http';
import { Relay } from './relay';
import type { WebServer } from './web-server';

export interface Row {
  backend: Backend;
  name: string;
  port: number;
  activation: Activation;
  lbfactor: number;
  /** Apache has nothing against this member. */
  ok: boolean;
}

const JK_ACTIVATIONS: Record<string, Activation> = { ACT: 'active', DIS: 'draining', STP: 'stopped' };

export const describeRows = (rows: Row[]): string =>
  rows.map(({ backend, activation }) => `${backend.name} ${activation} (${backend.state})`).join(', ');

export class FrontEnd {
  readonly name: string;
  readonly balancer: string;
  /** The control URL that Steelyard is given. */
  readonly url: string;
  readonly relay: Relay;
  /** When the harness last finished changing something here behind Steelyard's back. */
  disturbedAt = 0;
  /** The times at which Apache may have lost its count of requests in flight. */
  readonly countLostAt: number[] = [];
  readonly #nativeUrl: string;

  constructor(
    readonly server: WebServer,
    readonly kind: Kind,
    relayPort: number,
  ) {
    const path = kind === 'jk' ? '/jkstatus' : '/balancer-manager';
    this.name = `${server.name}-${kind}`;
    this.balancer = kind === 'jk' ? 'app' : 'web';
    this.url = `http://${HOST}:${relayPort}${path}`;
    this.relay = new Relay(relayPort, server.port);
    this.#nativeUrl = server.url + path;
  }

  /** Whether visitors can use it, which they can while only its control URL is cut. */
  get serving(): boolean {
    return this.server.state === 'up';
  }

  get answering(): boolean {
    return this.serving && !this.relay.cut;
  }

  /** The name of this backend's member in the configuration, if it is a member. */
  memberName(backend: Backend): string | undefined {
    const { kinds, worker, protocol } = this.server.entry(backend);
    if (!kinds.includes(this.kind)) return undefined;
    return this.kind === 'jk' ? worker : `${protocol}://${HOST}:${backend.ports[protocol]}`;
  }

  backendOf(member: string): Backend | undefined {
    return this.server.entries.find(({ backend }) => this.memberName(backend) === member)?.backend;
  }

  /** Whether Steelyard has been given this many whole readings that began after `time`. */
  wasReadSince(time: number, readings: number): boolean {
    const pages = this.kind === 'jk' ? (['xml'] as const) : (['xml', 'other'] as const);
    return pages.every((page) => this.relay.readsSince(time, page) >= readings);
  }

  async disturb(work: () => Promise<unknown>, { losesCount = false } = {}): Promise<void> {
    this.disturbedAt = Infinity;
    if (losesCount) this.countLostAt.push(performance.now());
    await work();
    this.relay.reconnect();
    this.disturbedAt = performance.now();
  }

  async rows(): Promise<Row[]> {
    const page = await this.#native(this.kind === 'jk' ? 'cmd=show&w=app&mime=xml' : 'xml=1');
    const parts = page.split(this.kind === 'jk' ? '<jk:member' : '<httpd:worker>').slice(1);
    return parts.map((part) => {
      const row = this.kind === 'jk' ? parseJk(part) : parseProxy(part);
      return {
        ...row,
        backend: this.server.entries.find(({ backend }) => backend.listensOn(row.port))!.backend,
      };
    });
  }

  async row(backend: Backend): Promise<Row | undefined> {
    return (await this.rows()).find((row) => row.backend === backend);
  }

  async setActivation(backend: Backend, activation: Activation): Promise<void> {
    const member = this.memberName(backend);
    if (member === undefined) return;
    const flags = `w_status_N=${Number(activation === 'draining')}&w_status_D=${Number(activation === 'stopped')}`;
    if (this.kind === 'jk') await this.#native(`cmd=update&mime=xml&w=app&sw=${member}&vwa=${activation[0]}`);
    else await this.#post(() => `w=${member}&${flags}`);
  }

  async resetCounters(): Promise<void> {
    await this.#native('cmd=reset&mime=xml&w=app');
  }

  switchMethod(): Promise<void> {
    return this.#post((page) => `b_lbm=${page.includes('bybusyness') ? 'byrequests' : 'bybusyness'}`);
  }

  async #post(form: (page: string) => string): Promise<void> {
    const page = await this.#native('');
    await this.#native('', `b=web&nonce=${/nonce=([\w-]+)/.exec(page)![1]}&${form(page)}`);
  }

  async #native(query: string, form?: string): Promise<string> {
    const url = query ? `${this.#nativeUrl}?${query}` : this.#nativeUrl;
    const { status, body } = await send(url, { headers: { referer: this.#nativeUrl }, form });
    if (status !== 200) throw new Error(`The native page of ${this.name} answered ${status}: ${body}`);
    return body;
  }
}

function parseJk(xml: string): Omit<Row, 'backend'> {
  const value = (name: string) => new RegExp(`\\s${name}="([^"]*)"`).exec(xml)![1]!;
  return {
    name: value('name'),
    port: Number(value('port')),
    activation: JK_ACTIVATIONS[value('activation')]!,
    lbfactor: Number(value('lbfactor')),
    ok: value('state').startsWith('OK'),
  };
}

function parseProxy(xml: string): Omit<Row, 'backend'> {
  const value = (name: string) => new RegExp(`<httpd:${name}>([^<]*)`).exec(xml)![1]!;
  const status = value('status');
  return {
    name: value('name'),
    port: Number(value('port')),
    activation: /Dis|Stop/.test(status) ? 'stopped' : status.includes('Drn') ? 'draining' : 'active',
    lbfactor: Number(value('loadfactor')),
    ok: !status.includes('Err'),
  };
}
