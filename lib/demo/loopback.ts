import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';

export const LOOPBACK = '127.0.0.1';

/** Returns the port that the server listens on. If `port` is 0, a free one is chosen. */
export async function listenOnLoopback(server: Server, port: number = 0): Promise<number> {
  await once(server.listen(port, LOOPBACK), 'listening');
  return (server.address() as AddressInfo).port;
}
