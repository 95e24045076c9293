/** As much of AJP 1.3 as a GET and a CPing need. */
import type { Socket } from 'node:net';

const FORWARD_REQUEST = 2;
const CPING = 10;

const short = (value: number) => Buffer.from([value >> 8, value & 0xff]);
const string = (value: string) => Buffer.concat([short(value.length), Buffer.from(`${value}\0`)]);

function packet(type: number, ...parts: Buffer[]): Buffer {
  const payload = Buffer.concat([Buffer.from([type]), ...parts]);
  return Buffer.concat([Buffer.from('AB'), short(payload.length), payload]);
}

export const CPONG = packet(9);

/** The headers, the body, and an end that keeps the connection open. */
export function ajpReply(body: string): Buffer {
  return Buffer.concat([
    packet(4, short(200), string('OK'), short(0)),
    packet(3, string(body)),
    packet(5, Buffer.from([1])),
  ]);
}

export function readAjp(socket: Socket, on: { ping(): void; request(uri: string): void }): void {
  let unread = Buffer.alloc(0);
  socket.on('data', (chunk: Buffer) => {
    unread = Buffer.concat([unread, chunk]);
    while (unread.length >= 4 && unread.length >= 4 + unread.readUInt16BE(2)) {
      const payload = unread.subarray(4, 4 + unread.readUInt16BE(2));
      unread = unread.subarray(4 + payload.length);
      if (payload[0] === CPING) on.ping();
      if (payload[0] !== FORWARD_REQUEST) continue;
      // The URI follows the type, the method and the protocol's name.
      const at = 5 + payload.readUInt16BE(2);
      on.request(payload.toString('latin1', at + 2, at + 2 + payload.readUInt16BE(at)));
    }
  });
}
