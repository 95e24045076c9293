/** A stand-in for Tomcat. Its log of requests is the judge of every claim. */
import { EventEmitter } from 'node:events';
import { type IncomingMessage, type ServerResponse, createServer as createHttpServer } from 'node:http';
import { type Socket, createServer } from 'node:net';
import { CPONG, ajpReply, readAjp } from './ajp';
import { HOST, listen } from './http';
import { managerPage } from './manager';

export const READY_PATH = '/ready';

export type Protocol = 'ajp' | 'http';

/** A visitor's request, whose URI is /<balancer>/<id>/<milliseconds that it takes>. */
export interface LoggedRequest {
  uri: string;
  protocol: Protocol;
  start: number;
  end?: number;
  /** The backend was frozen at some time during this request, so Apache may have given up on it. */
  frozen: boolean;
}

export class Backend extends EventEmitter<{ request: [LoggedRequest] }> {
  state: 'up' | 'dead' | 'frozen' = 'dead';
  /** When it last stopped working, or undefined while it works. */
  downSince: number | undefined;
  /** When it last came back from a fault. */
  revivedAt: number | undefined;
  /** Its connectors answer, but its readiness path says that the application has not started. */
  unready = false;
  readonly log: LoggedRequest[] = [];
  /** Like Tomcat's, these count every request but a CPing once it has ended, and start afresh with the process. */
  requestCount = { ajp: 0, http: 0 };

  readonly #sockets = new Set<Socket>();
  readonly #timers = new Set<NodeJS.Timeout>();
  #afterThaw: (() => void)[] = [];
  readonly #servers = {
    http: createHttpServer({ keepAliveTimeout: 0 }, (request, reply) => this.#answerHttp(request, reply)),
    ajp: createServer({ noDelay: true }, (socket) =>
      readAjp(socket, {
        ping: () => this.#whenRunning(() => socket.write(CPONG)),
        request: (uri) => this.#serve('ajp', uri, () => socket.write(ajpReply(this.name))),
      }),
    ),
  };

  constructor(
    readonly name: string,
    readonly ports: Record<Protocol, number>,
    readonly jmx: boolean,
    readonly host: string = HOST,
  ) {
    super();
    for (const server of Object.values(this.#servers))
      server.on('connection', (socket: Socket) => {
        this.#sockets.add(socket);
        socket.on('error', () => undefined).on('close', () => this.#sockets.delete(socket));
      });
  }

  get running(): LoggedRequest[] {
    return this.log.filter(({ end }) => end === undefined);
  }

  listensOn(port: number): boolean {
    return Object.values(this.ports).includes(port);
  }

  async revive({ unready = false } = {}): Promise<void> {
    const was = this.state;
    this.state = 'up';
    if (this.downSince !== undefined || this.unready) this.revivedAt = performance.now();
    this.unready = unready;
    this.downSince = undefined;
    for (const work of this.#afterThaw.splice(0)) work();
    if (was !== 'dead') return;
    await Promise.all([
      listen(this.#servers.http, this.ports.http, this.host),
      listen(this.#servers.ajp, this.ports.ajp, this.host),
    ]);
  }

  /** Like a stopped JVM, it still accepts connections and answers nothing. */
  freeze(): void {
    if (this.state !== 'up') return;
    this.state = 'frozen';
    this.downSince = performance.now();
    for (const request of this.running) request.frozen = true;
  }

  kill(): void {
    if (this.state === 'dead') return;
    this.state = 'dead';
    this.downSince ??= performance.now();
    for (const server of Object.values(this.#servers)) server.close();
    for (const socket of this.#sockets) socket.destroy();
    for (const timer of this.#timers) clearTimeout(timer);
    this.#timers.clear();
    for (const request of this.running) request.end = performance.now();
    this.#afterThaw = [];
    this.requestCount = { ajp: 0, http: 0 };
  }

  #whenRunning(work: () => void): void {
    if (this.state === 'up') work();
    else if (this.state === 'frozen') this.#afterThaw.push(work);
  }

  #serve(protocol: Protocol, uri: string, answer: () => void): void {
    const request: LoggedRequest = {
      uri,
      protocol,
      start: performance.now(),
      frozen: this.state === 'frozen',
    };
    this.log.push(request);
    this.emit('request', request);
    const finish = () =>
      this.#whenRunning(() => {
        request.end = performance.now();
        this.requestCount[protocol] += 1;
        answer();
      });
    // As in Tomcat, a slow request runs to its end even if Apache has hung up.
    const ms = Number(uri.split('/')[3]);
    if (!(ms > 0)) return finish();
    const timer = setTimeout(() => {
      this.#timers.delete(timer);
      finish();
    }, ms);
    this.#timers.add(timer);
  }

  #answerHttp({ url = '' }: IncomingMessage, reply: ServerResponse): void {
    if (url.startsWith('/web/')) return this.#serve('http', url, () => reply.end(this.name));
    this.#whenRunning(() => {
      const { status, type, body } = ['*', READY_PATH].includes(url)
        ? { status: url === READY_PATH && this.unready ? 503 : 200, type: 'text/plain', body: '' }
        : managerPage(this, url);
      reply.writeHead(status, { 'content-type': `${type};charset=utf-8` }).end(body);
      this.requestCount.http += 1;
    });
  }
}
