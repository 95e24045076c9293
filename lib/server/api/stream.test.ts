import { PassThrough } from 'node:stream';
import { expect, onTestFinished, test } from 'vitest';
import { LAG_LIMIT_BYTES, Stream } from './stream';

test('a viewer that stops reading costs a bounded buffer, and gets a new snapshot when it reads again', async () => {
  const state = { frontends: [] };
  const stream = new Stream(() => state);
  onTestFinished(() => stream.stop());
  const out = new PassThrough();
  stream.join(out, () => true);
  for (let sent = 0; sent < 1000; sent += 1) stream.send('diff', { frontend: 'x'.repeat(10_000) });
  expect(out.writableLength).toBeLessThan(LAG_LIMIT_BYTES + 20_000);

  state.frontends = ['later'];
  let received = '';
  out.on('data', (chunk) => (received += chunk));
  await expect.poll(() => received.includes('event: snapshot\ndata: {"frontends":["later"]')).toBe(true);
  out.destroy();
  await expect.poll(() => stream.viewers).toBe(0);
});
