import { expect, test } from 'vitest';
import { Turnstile } from './turnstile';

test('the event loop turns between any two callers, who keep their order', async () => {
  const [turnstile, seen] = [new Turnstile(), []];
  await Promise.all(
    ['a', 'b', 'c'].map(async (name) => {
      await turnstile.pass();
      seen.push(name);
      setImmediate(() => seen.push('other work'));
    }),
  );
  expect(seen).toEqual(['a', 'other work', 'b', 'other work', 'c']);
});
