/** A stand-in for a Tomcat: it answers requests with its name, and an AJP CPing on the same port. */
import { createServer as createHttpServer } from 'node:http';
import { type Socket, createServer } from 'node:net';
import { listenOnLoopback } from './loopback';

const CPING_FIRST_BYTE = 0x12;
const CPONG = Buffer.from([0x41, 0x42, 0x00, 0x01, 0x09]);

export class Backend {
  port = 0;

  readonly #sockets = new Set<Socket>();
  readonly #http = createHttpServer((request, response) => {
    const workMs = Number(request.headers['x-work-ms'] ?? 0);
    setTimeout(() => response.end(this.name.padEnd(400 + 20 * workMs)), workMs);
  });
  readonly #server = createServer((socket) => {
    this.#sockets.add(socket);
    socket.on('close', () => this.#sockets.delete(socket)).on('error', () => undefined);
    socket.once('data', (first: Buffer) => {
      if (first[0] === CPING_FIRST_BYTE) return void socket.end(CPONG);
      socket.pause().unshift(first);
      this.#http.emit('connection', socket);
      socket.resume();
    });
  });

  constructor(readonly name: string) {}

  get crashed(): boolean {
    return !this.#server.listening;
  }

  get connections(): number {
    return this.#sockets.size;
  }

  async revive(): Promise<void> {
    if (this.crashed) this.port = await listenOnLoopback(this.#server, this.port);
  }

  crash(): void {
    this.#server.close();
    for (const socket of this.#sockets) socket.destroy();
  }
}
