/** Server-sent events to every viewer: each message is encoded once, and a viewer that stops reading costs a bounded buffer. */
import type { Writable } from 'node:stream';
import type { StreamEvents } from '@/lib/model/diff';
import type { FleetState } from '@/lib/model/state';

const PING_MS = 2000;
/** Topics that change in a burst are announced once. */
const BATCH_MS = 25;
/**
 * A viewer whose unread data exceeds its snapshot's size by this much is sent nothing more until it catches
 * up.
 */
export const LAG_LIMIT_BYTES = 1 << 20;

interface Viewer {
  out: Writable;
  stillAllowed: () => boolean;
  allowance: number;
  lagging: boolean;
}

function encode<Name extends keyof StreamEvents>(name: Name, data: StreamEvents[Name]): Buffer {
  return Buffer.from(`event: ${name}\ndata: ${JSON.stringify(data)}\n\n`);
}

export class Stream {
  readonly #viewers = new Set<Viewer>();
  readonly #knownTopics = new Set<string>();
  readonly #dueTopics = new Set<string>();
  readonly #ping = setInterval(() => this.#pingAll(), PING_MS).unref();

  constructor(private readonly state: () => FleetState) {}

  get viewers(): number {
    return this.#viewers.size;
  }

  join(out: Writable, stillAllowed: () => boolean): void {
    if (out.destroyed) return;
    const viewer: Viewer = { out, stillAllowed, allowance: 0, lagging: false };
    this.#viewers.add(viewer);
    out.on('close', () => this.#viewers.delete(viewer));
    out.on('drain', () => {
      if (!viewer.lagging || !this.#viewers.has(viewer)) return;
      this.#synchronise(viewer, this.#snapshot());
      for (const topic of this.#knownTopics) out.write(encode('changed', { topic }));
    });
    out.write('retry: 1000\n');
    this.#synchronise(viewer, this.#snapshot());
  }

  send<Name extends 'diff' | 'changed' | 'ping'>(name: Name, data: StreamEvents[Name]): void {
    if (this.#viewers.size === 0) return;
    const message = encode(name, data);
    for (const viewer of this.#viewers) if (this.#keepsUp(viewer)) viewer.out.write(message);
  }

  /** Tells viewers to fetch `/api/v1/<topic>...` again. */
  announce(topic: string): void {
    this.#knownTopics.add(topic);
    if (this.#dueTopics.size === 0) {
      setTimeout(() => {
        for (const due of this.#dueTopics) this.send('changed', { topic: due });
        this.#dueTopics.clear();
      }, BATCH_MS).unref();
    }
    this.#dueTopics.add(topic);
  }

  resendSnapshot(): void {
    if (this.#viewers.size === 0) return;
    const snapshot = this.#snapshot();
    for (const viewer of this.#viewers) if (this.#keepsUp(viewer)) this.#synchronise(viewer, snapshot);
  }

  /** Ends the stream of every viewer who has lost access. It also runs with each ping. */
  recheckAccess(): void {
    for (const viewer of this.#viewers) if (!viewer.stillAllowed()) this.#disconnect(viewer);
  }

  stop(): void {
    clearInterval(this.#ping);
    for (const viewer of this.#viewers) this.#disconnect(viewer);
  }

  #disconnect(viewer: Viewer): void {
    this.#viewers.delete(viewer);
    if (viewer.out.writableLength > 0) viewer.out.destroy();
    else viewer.out.end();
  }

  #keepsUp(viewer: Viewer): boolean {
    viewer.lagging ||= viewer.out.writableLength > viewer.allowance;
    return !viewer.lagging;
  }

  #snapshot(): Buffer {
    return encode('snapshot', { ...this.state(), now: new Date().toISOString() });
  }

  #synchronise(viewer: Viewer, snapshot: Buffer): void {
    viewer.lagging = false;
    viewer.allowance = snapshot.length + LAG_LIMIT_BYTES;
    viewer.out.write(snapshot);
  }

  #pingAll(): void {
    this.recheckAccess();
    this.send('ping', { now: new Date().toISOString() });
  }
}
