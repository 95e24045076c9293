import { expect, test } from 'vitest';
import { maskSecrets } from './secrets';

test.each([
  ['http://bob:hunter2@app:8080/x', 'http://bob:***@app:8080/x'],
  ['ajp://bob:p@ss@app', 'ajp://bob:***@app'],
  ['http://bob:a/b@app', 'http://bob:***@app'],
  ['try bob:hunter2@app:8080', 'try bob:***@app:8080'],
  ['/health?password=hunter2&x=1', '/health?password=***&x=1'],
  ['worker.a.secret=hunter2', 'worker.a.secret=***'],
  ['{"api_key": "a b"}', '{"api_key": ***}'],
  ['Password: hunter2', 'Password: ***'],
  [`used sty_${'a'.repeat(43)}.`, 'used sty_***.'],
  ['Authorization: Basic YTpi', 'Authorization: Basic ***'],
  ['https://hooks.slack.com/services/T0/B0/x', 'https://hooks.slack.com/services/***'],
])('%s is masked', (text, masked) => {
  expect(maskSecrets(text)).toBe(masked);
  expect(maskSecrets(masked)).toBe(masked);
});

test.each([
  'http://app:8080/users/@me',
  'node2@localhost:8009',
  'rotate the password for ops@example.com at 10:30',
  'unix:/run/a.sock|http://a',
  'the token expired',
])('%s stays', (text) => expect(maskSecrets(text)).toBe(text));
