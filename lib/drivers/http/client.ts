/** HTTP to one URL, over one kept-alive connection. */
import { gunzipSync } from 'node:zlib';
import { Client, type Dispatcher } from 'undici';
import { DriverError, type Endpoint } from '@/lib/drivers/driver';
import {
  MAX_REPLY_BYTES,
  networkFailure,
  redirectFailure,
  statusFailure,
  tooLarge,
  truncatedReply,
} from './failures';

const MAX_REDIRECTS = 3;

interface Exchange {
  path: string;
  query: string;
  form?: string;
  write?: boolean;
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

  readonly #url: URL;
  readonly #client: Client;
  readonly #headers: Record<string, string>;
  /**
   * The path that the last read was redirected to. Writes go straight there, because they never follow a
   * redirect.
   */
  #path: string;

  constructor(private readonly endpoint: Endpoint) {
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
    this.#path = this.#url.pathname;
    this.refererHost = hostHeader ?? this.#url.host;
    this.#client = new Client(this.#url.origin, {
      connect: { ...identity, rejectUnauthorized: verify, timeout: timeoutMs },
    });
    this.#headers = {
      'user-agent': 'Steelyard',
      ...(username !== undefined && {
        authorization: `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`,
      }),
      ...Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value])),
      ...(hostHeader && { host: hostHeader }),
    };
  }

  async read(query: string, subPath: string = ''): Promise<Buffer> {
    const path = subPath ? this.#url.pathname.replace(/\/$/, '') + subPath : this.#url.pathname;
    const signal = AbortSignal.timeout(this.endpoint.timeoutMs);
    try {
      return await this.#exchange({ path, query }, signal);
    } catch (error) {
      // A reload closes idle connections, possibly just as this request reused one, so the read is tried once
      // more.
      if (error instanceof DriverError && error.code === 'connection')
        return this.#exchange({ path, query }, signal);
      throw error;
    }
  }

  /** A GET, or with `form` a POST. It is never repeated and never follows a redirect. */
  write(query: string, form?: string): Promise<Buffer> {
    return this.#exchange(
      { path: this.#path, query, form, write: true },
      AbortSignal.timeout(this.endpoint.timeoutMs),
    );
  }

  close(): Promise<void> {
    return this.#client.destroy();
  }

  async #exchange(exchange: Exchange, signal: AbortSignal, redirects: number = 0): Promise<Buffer> {
    const { path, query, form, write } = exchange;
    let response: Dispatcher.ResponseData | undefined;
    let body: Buffer;
    try {
      response = await this.#client.request({
        method: form === undefined ? 'GET' : 'POST',
        path: query ? `${path}?${query}` : path,
        headers: {
          referer: `${this.#url.protocol}//${this.refererHost}${path}`,
          ...this.#headers,
          ...(form !== undefined && { 'content-type': 'application/x-www-form-urlencoded' }),
        },
        body: form,
        idempotent: !write,
        signal,
      });
      body = await readBody(response);
    } catch (error) {
      throw networkFailure(error, this.endpoint, response !== undefined);
    }

    const { statusCode, headers } = response;
    if (statusCode === 200) {
      this.#path = path;
      return body;
    }
    const { location } = headers;
    if (
      statusCode < 300 ||
      statusCode > 399 ||
      typeof location !== 'string' ||
      !URL.canParse(location, this.#url.href)
    ) {
      throw statusFailure(statusCode, this.endpoint);
    }
    const to = new URL(location, this.#url.origin + path);
    if (write || to.origin !== this.#url.origin || redirects >= MAX_REDIRECTS) throw redirectFailure(to);
    return this.#exchange({ path: to.pathname, query }, signal, redirects + 1);
  }
}
