/** Everything that one story runs on: backends, two web servers, and Steelyard. */
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { reservePorts } from '../../lab/processes';
import { Steelyard } from '../../support/steelyard';
import { KINDS, type Kind, OPERATORS, type Operator, SERVERS, type Setup } from '../steps';
import { Backend } from './backend';
import { FrontEnd } from './front-end';
import { Hook } from './hook';
import { HOST } from './http';
import { Visitors } from './visitors';
import { WebServer } from './web-server';

export const GROUP = 'lab';
export const QUIET_MS = 1500;

export class Rig {
  readonly backends: Backend[];
  readonly servers: WebServer[];
  readonly fronts: FrontEnd[];
  readonly visitors: Visitors;
  readonly hook = new Hook();
  readonly steelyard: Steelyard;
  /** Only a manager can know of a request that has outlasted the quiet period since its count was lost. */
  readonly slowMs: number;
  readonly #dir = mkdtempSync(join(tmpdir(), 'steelyard-chaos-'));
  readonly #tokens = new Map<Operator, string>();

  static async reserve(setup: Setup, command?: string): Promise<Rig> {
    const { base, release } = await reservePorts();
    return new Rig(setup, base, release, command);
  }

  private constructor(
    readonly setup: Setup,
    base: number,
    private readonly releasePorts: () => void,
    command?: string,
  ) {
    chmodSync(this.#dir, 0o755);
    this.slowMs = setup.manager ? QUIET_MS + 1000 : QUIET_MS - 200;
    this.backends = setup.backends.map(
      (name, n) => new Backend(name, { http: base + 11 + n, ajp: base + 21 + n }, setup.jmx),
    );
    this.servers = SERVERS.map(
      (name, n) => new WebServer(name, base + 1 + n, join(this.#dir, name), this.backends),
    );
    this.fronts = this.servers.flatMap((server, n) =>
      KINDS.map((kind, k) => new FrontEnd(server, kind, base + 31 + 2 * n + k)),
    );
    this.visitors = new Visitors(this.backends);
    this.steelyard = new Steelyard({ command });
  }

  async start(): Promise<void> {
    await this.hook.start();
    for (const backend of this.backends) await backend.revive();
    for (const { relay } of this.fronts) await relay.start();
    for (const server of this.servers) await server.load();
    this.steelyard.writeConfig(this.#config());
    await this.steelyard.start();
    for (const name of OPERATORS) {
      const { body } = await this.steelyard.api('POST', 'tokens', { name, role: 'operator' });
      this.#tokens.set(name, body.token);
    }
  }

  async stop(): Promise<void> {
    // There is no process to end if the story failed before Steelyard was started.
    await this.steelyard.stop().catch(() => rmSync(this.steelyard.dir, { recursive: true, force: true }));
    for (const backend of this.backends) backend.kill();
    for (const { relay } of this.fronts) relay.stop();
    this.hook.stop();
    await Promise.all(this.servers.map((server) => server.stop()));
    this.releasePorts();
    rmSync(this.#dir, { recursive: true, force: true });
  }

  backend(name: string): Backend {
    return this.backends.find((backend) => backend.name === name)!;
  }

  server(name: string): WebServer {
    return this.servers.find((server) => server.name === name)!;
  }

  front(server: string, kind: Kind): FrontEnd {
    return this.frontNamed(`${server}-${kind}`);
  }

  frontNamed(name: string): FrontEnd {
    return this.fronts.find((front) => front.name === name)!;
  }

  frontsOf(server: WebServer): FrontEnd[] {
    return this.fronts.filter((front) => front.server === server);
  }

  get servingFronts(): FrontEnd[] {
    return this.fronts.filter(({ serving }) => serving);
  }

  /** Calls the API with an operator's token. A refusal is an answer like any other, but a crash is not. */
  async call(by: Operator, method: string, path: string, body: object = {}) {
    const headers = { authorization: `Bearer ${this.#tokens.get(by)}` };
    const reply = await this.steelyard.api(method, path, body, headers);
    if ([401, 429, 500].includes(reply.status))
      throw new Error(`${method} ${path} answered ${reply.status}: ${JSON.stringify(reply.body)}`);
    return reply;
  }

  #config(): object {
    const nodes = this.backends.map(({ name, ports }) => ({
      name,
      addresses: [`${HOST}:${ports.ajp}`, `${HOST}:${ports.http}`],
      tomcat: { url: `http://${HOST}:${ports.http}/manager` },
    }));
    return {
      pollInterval: '100ms',
      quietPeriod: `${QUIET_MS}ms`,
      probe: this.setup.probes,
      minServing: this.setup.minServing,
      probeInterval: '300ms',
      rateLimit: 100_000,
      alerts: { after: '200ms', hooks: [{ url: this.hook.url }] },
      frontends: this.fronts.map(({ name, url }) => ({ name, url, group: GROUP, timeout: '1s' })),
      nodes: this.setup.manager ? nodes : [],
    };
  }
}
