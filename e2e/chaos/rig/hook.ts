/** Receives Steelyard's alerts. */
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { HOST, listen } from './http';

export interface AlertMessage {
  status: 'firing' | 'resolved';
  subject: string;
  name: string;
  frontends: string[];
  text: string;
  at: string;
}

export class Hook {
  url = '';
  /** The messages that have not been judged yet. */
  readonly inbox: AlertMessage[] = [];
  readonly #server = createServer((request, reply) => {
    json(request)
      .then((message) => this.inbox.push(message as AlertMessage))
      .catch(() => undefined)
      .finally(() => reply.end());
  });

  async start(): Promise<void> {
    this.url = `http://${HOST}:${await listen(this.#server)}/`;
  }

  stop(): void {
    this.#server.close().closeAllConnections();
  }
}
