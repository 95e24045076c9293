import { expect, test } from 'vitest';
import { maskSecrets, maskTypedUrl } from './secrets';

test.each([
  ['http://bob:hunter2@app:8080/x', 'http://bob:***@app:8080/x'],
  ['ajp://bob:p@ss@app', 'ajp://bob:***@app'],
  ['http://anna@corp.com:hunter2@app', 'http://anna@corp.com:***@app'],
  ['ajp://app/?secret=hunter2', 'ajp://app/?secret=***'],
  [`https://${'a1'.repeat(12)}@git.example.com/x`, 'https://***@git.example.com/x'],
  ['ops:pa@ss@app:80', 'ops:***@app:80'],
  ['curl -u ops:hunter2 web1', 'curl -u ops:*** web1'],
  ['ran x --password hunter2 again', 'ran x --password *** again'],
  ['pass=ab;cd', 'pass=***'],
  ['X-Api-Key: a1b2c3d4', 'X-Api-Key: ***'],
  ['AWS_SECRET_ACCESS_KEY=abc', 'AWS_SECRET_ACCESS_KEY=***'],
  ["{'password': 'abc'}", "{'password': ***}"],
  ['password  =  abc', 'password  =  ***'],
  ['Cookie: steelyard_session=abc', 'Cookie: steelyard_session=***'],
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
  'deploy image shop:1.4.2@sha256:ab12cd',
  'oncall:anna@example.com approved',
  'window 14:30@dc1',
  'rotating the AJP secret: see INC-4711',
  'http://wiki:8090?owner=anna@example.com',
  'use_token=false',
  'bypass=web1',
  'honesty_check_for_the_new_release_of_the_year_2026',
])('%s stays', (text) => expect(maskSecrets(text)).toBe(text));

test.each([
  ['http://ops:a b@app', 'http://ops:***@app'],
  ['http://ops:12/ab@app', 'http://ops:***@app'],
  ['ops:ab@app', 'ops:***@app'],
  ['http://ops@app:8080', 'http://ops@app:8080'],
])('in a field for a URL, %s becomes %s', (url, masked) => expect(maskTypedUrl(url)).toBe(masked));
