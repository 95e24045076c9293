/** Delivers alerts to one URL in order, and retries failures that may be temporary. */
import { setTimeout as sleep } from 'node:timers/promises';
import { request } from 'undici';
import type { Alert, Alerts } from '@/lib/model/events';
import type { HookConfig } from '@/lib/server/base/config/schema';
import { problemOf } from '@/lib/server/base/errors';

const TIMEOUT_MS = 10_000;
/**
 * The pause doubles from half a second to a minute, so this many attempts span about a quarter of an hour.
 */
const ATTEMPTS = 22;
const MAX_PAUSE_MS = 60_000;
const MAX_WAITING = 500;

export interface Message extends Alert {
  status: 'firing' | 'resolved';
  at: string;
}

/** Slack reads &, < and > as markup. Unescaped, a member's name could ping a whole channel. */
const slackText = (text: string): string =>
  text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

export class Hook {
  readonly #waiting: Message[] = [];
  readonly #stopping = new AbortController();
  #deliveredAt: string | null = null;
  #error: string | null = null;

  constructor(
    readonly config: HookConfig,
    private readonly onChange: () => void,
  ) {}

  /** The status leaves out the URL, which is secret. */
  get status(): Alerts['hooks'][number] {
    const { name, format } = this.config;
    return {
      name,
      format,
      deliveredAt: this.#deliveredAt,
      error: this.#error,
      waiting: this.#waiting.length,
    };
  }

  enqueue(message: Message): void {
    if (this.#waiting.length >= MAX_WAITING) this.#waiting.splice(1, 1);
    if (this.#waiting.push(message) === 1) this.#drain().catch(() => undefined);
  }

  /** Makes one attempt, and resolves to whether a retry might succeed. */
  async send(message: Message): Promise<boolean> {
    const { url, format, headers } = this.config;
    const mark = message.subject === 'test' ? '' : message.status === 'firing' ? '🔴 ' : '🟢 ';
    let retryable = true;
    try {
      const { statusCode, body } = await request(url, {
        method: 'POST',
        headers: { 'content-type': 'application/json', 'user-agent': 'Steelyard', ...headers },
        body: JSON.stringify(format === 'slack' ? { text: mark + slackText(message.text) } : message),
        signal: AbortSignal.any([AbortSignal.timeout(TIMEOUT_MS), this.#stopping.signal]),
      });
      await body.dump();
      retryable = statusCode >= 500 || statusCode === 408 || statusCode === 429;
      this.#error =
        statusCode < 300
          ? null
          : `It answered ${statusCode}.${retryable ? '' : ' Check its URL and headers.'}`;
      if (statusCode < 300) this.#deliveredAt = new Date().toISOString();
    } catch (error) {
      const { code } = problemOf(error);
      this.#error = `It could not be reached (${code === 'internal' ? 'no answer in time' : code}).`;
    }
    this.onChange();
    return retryable;
  }

  stop(): void {
    this.#stopping.abort();
  }

  async #drain(): Promise<void> {
    for (let message = this.#waiting[0]; message; message = this.#waiting[0]) {
      for (let attempt = 1; (await this.send(message)) && attempt < ATTEMPTS; attempt += 1)
        await sleep(Math.min(250 * 2 ** attempt, MAX_PAUSE_MS), undefined, {
          signal: this.#stopping.signal,
        });
      this.#waiting.shift();
    }
  }
}
