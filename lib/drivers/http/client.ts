/** HTTP to one URL, over one kept-alive connection. */
import { gunzipSync } from 'node:zlib';
import { Client, type Dispatcher } from 'undici';
import { DriverError, type Endpoint } from '@/lib/drivers/driver';
import { Turnstile } from '@/lib/drivers/turnstile';
import { Credentials } from './credentials';
import { parseChallenges } from './digest';
import {
  MAX_REPLY_BYTES,
  networkFailure,
  redirectFailure,
  statusFailure,
  tooLarge,
  truncatedReply,
  unauthorized,
  unsignedWrite,
} from './failures';

const MAX_REDIRECTS = 3;

/** When a fleet reloads, its replies all come at once. The large ones are parsed one at a time. */
const LARGE_REPLY_BYTES = 20_000;
const largeReplies = new Turnstile();

interface Exchange {
  path: string;
  query: string;
  form?: string;
  write?: boolean;
  /** The redirects that led here, and whether a 401 has already been answered. */
  redirects?: number;
  repeated?: boolean;
}

interface Reply {
  statusCode: number;
  headers: Dispatcher.ResponseData['headers'];
  body: Buffer;
}

async function readBody({ body, headers }: Dispatcher.ResponseData): Promise<Buffer> {
  if (Number(headers['content-length']) > MAX_REPLY_BYTES) {
    body.on('error', () => undefined).destroy();
    throw tooLarge();
  }
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > MAX_REPLY_BYTES) throw tooLarge();
    chunks.push(chunk);
  }
  const bytes = Buffer.concat(chunks);
  try {
    return headers['content-encoding'] === 'gzip'
      ? gunzipSync(bytes, { maxOutputLength: MAX_REPLY_BYTES })
      : bytes;
  } catch (error) {
    throw error instanceof RangeError ? tooLarge() : truncatedReply();
  }
}

export class HttpClient {
  /** The host that the Referer names. balancer-manager drops every parameter unless it is the server's own name. */
  refererHost: string;
  /** Where reads start: the URL's path, or another spelling of it. */
  basePath: string;
  /** How many requests it has sent, those of signing in included. */
  sent = 0;
  /** The open connection's number, if there is one. */
  connection: number | undefined;

  readonly #url: URL;
  readonly #client: Client;
  readonly #headers: Record<string, string>;
  readonly #credentials: Credentials | undefined;
  /**
   * The path that the last read was redirected to. Writes go straight there, because they never follow a
   * redirect.
   */
  #path: string;

  #inFlight = false;
  /** The last reply offered to keep the connection open beyond the next request. */
  #keptAlive = false;

  constructor(
    private readonly endpoint: Endpoint,
    private readonly onEarlyClose?: () => void,
  ) {
    const {
      url,
      username,
      password = '',
      hostHeader,
      headers = {},
      tls: { verify = true, ...identity } = {},
      timeoutMs,
    } = endpoint;
    this.#url = new URL(url);
    this.#path = this.basePath = this.#url.pathname;
    this.refererHost = hostHeader ?? this.#url.host;
    this.#client = new Client(this.#url.origin, {
      connect: { ...identity, rejectUnauthorized: verify, timeout: timeoutMs },
    });
    let opened = 0;
    this.#client.on('connect', () => (this.connection = opened += 1));
    this.#client.on('disconnect', (_origin, _targets, { code }) => {
      this.connection = undefined;
      if (!this.#inFlight && ['UND_ERR_SOCKET', 'ECONNRESET'].includes(code)) onEarlyClose?.();
    });
    this.#headers = {
      'user-agent': 'Steelyard',
      ...Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value])),
      ...(hostHeader && { host: hostHeader }),
    };
    if (username !== undefined && !('authorization' in this.#headers))
      this.#credentials = new Credentials(username, password);
  }

  async read(query: string, subPath: string = ''): Promise<Buffer> {
    const path = subPath ? this.basePath.replace(/\/$/, '') + subPath : this.basePath;
    const signal = AbortSignal.timeout(this.endpoint.timeoutMs);
    return this.#despiteClosing(async () => {
      if (this.#credentials?.scheme === 'unknown') await this.#askForChallenge({ path, query }, signal);
      return this.#exchange({ path, query }, signal);
    });
  }

  /** A GET, or with `form` a POST. It is never repeated and never follows a redirect. */
  async write(query: string, form?: string): Promise<Buffer> {
    const [path, signal] = [this.#path, AbortSignal.timeout(this.endpoint.timeoutMs)];
    // A write cannot be repeated for a stale nonce, so it gets a new one first.
    if (this.#credentials?.scheme === 'digest')
      await this.#despiteClosing(() => this.#askForChallenge({ path, query: '' }, signal));
    return this.#exchange({ path, query, form, write: true }, signal);
  }

  close(): Promise<void> {
    return this.#client.destroy();
  }

  /** A reload closes idle connections, possibly just as a request reused one, so a read is tried once more. */
  async #despiteClosing<T>(read: () => Promise<T>): Promise<T> {
    try {
      return await read();
    } catch (error) {
      if (error instanceof DriverError && error.code === 'connection') return read();
      throw error;
    }
  }

  /** Reads without the credentials, to learn how the server wants them. */
  async #askForChallenge({ path, query, redirects = 0 }: Exchange, signal: AbortSignal): Promise<void> {
    const reply = await this.#send({ path, query }, signal, undefined);
    const to = this.#redirectOf(reply, path);
    if (to?.origin === this.#url.origin && redirects < MAX_REDIRECTS)
      return this.#askForChallenge({ path: to.pathname, query, redirects: redirects + 1 }, signal);
    this.#credentials?.adopt(parseChallenges(reply.headers['www-authenticate']));
  }

  async #exchange(exchange: Exchange, signal: AbortSignal): Promise<Buffer> {
    const { path, query, write, redirects = 0, repeated } = exchange;
    const reply = await this.#send(exchange, signal, this.#credentials);
    const { statusCode, headers } = reply;
    if (statusCode === 401) {
      const challenges = parseChallenges(headers['www-authenticate']);
      if (!this.#credentials?.refused(challenges) || repeated) throw unauthorized(challenges, this.endpoint);
      if (write) throw unsignedWrite();
      return this.#exchange({ ...exchange, repeated: true }, signal);
    }
    this.#credentials?.accepted(headers['authentication-info']);
    if (statusCode === 200) {
      this.#path = path;
      if (reply.body.length > LARGE_REPLY_BYTES) await largeReplies.pass();
      return reply.body;
    }
    const to = this.#redirectOf(reply, path);
    if (!to) throw statusFailure(statusCode);
    if (write || to.origin !== this.#url.origin || redirects >= MAX_REDIRECTS) throw redirectFailure(to);
    return this.#exchange({ path: to.pathname, query, redirects: redirects + 1 }, signal);
  }

  #redirectOf({ statusCode, headers: { location } }: Reply, path: string): URL | undefined {
    const from = this.#url.origin + path;
    return statusCode >= 300 &&
      statusCode <= 399 &&
      typeof location === 'string' &&
      URL.canParse(location, from)
      ? new URL(location, from)
      : undefined;
  }

  /** A child that is told to stop in the middle of a request closes the connection with its reply. */
  #watchKeepAlive({ connection, 'keep-alive': offer }: Reply['headers']): void {
    if (this.#keptAlive && connection === 'close') this.onEarlyClose?.();
    this.#keptAlive = typeof offer === 'string' && !/max=1\b/.test(offer);
  }

  async #send(
    { path, query, form, write }: Exchange,
    signal: AbortSignal,
    credentials: Credentials | undefined,
  ): Promise<Reply> {
    const [method, uri] = [form === undefined ? 'GET' : 'POST', query ? `${path}?${query}` : path];
    let response: Dispatcher.ResponseData | undefined;
    this.sent += 1;
    this.#inFlight = true;
    try {
      response = await this.#client.request({
        method,
        path: uri,
        headers: {
          referer: `${this.#url.protocol}//${this.refererHost}${path}`,
          ...(credentials && { authorization: credentials.authorization(method, uri) }),
          ...this.#headers,
          ...(form !== undefined && { 'content-type': 'application/x-www-form-urlencoded' }),
        },
        body: form,
        idempotent: !write,
        signal,
      });
      this.#watchKeepAlive(response.headers);
      return { statusCode: response.statusCode, headers: response.headers, body: await readBody(response) };
    } catch (error) {
      throw networkFailure(error, this.endpoint, response !== undefined);
    } finally {
      this.#inFlight = false;
    }
  }
}
