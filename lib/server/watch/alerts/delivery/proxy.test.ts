import { expect, test } from 'vitest';
import { proxyFor } from './proxy';

test.for([
  ['http://a.test', { HTTP_PROXY: 'http://p:1' }, 'http://p:1/'],
  ['http://a.test', { HTTP_PROXY: 'http://p:1', http_proxy: 'p:2' }, 'http://p:2/'],
  ['http://a.test', { HTTP_PROXY: 'u:p@p:1', http_proxy: '' }, 'http://u:p@p:1/'],
  ['http://a.test', { HTTPS_PROXY: 'p:1' }, undefined],
  ['https://a.test', { HTTP_PROXY: 'p:1' }, undefined],
  ['https://a.test', { https_proxy: 'https://p' }, 'https://p/'],
  ['https://a.test', { https_proxy: 'ftp://p' }, null],
  ['https://a.test', { https_proxy: 'http://u:12/34@p' }, null],
])('%s with %j goes by %s', ([url, env, proxy]) => {
  const found = proxyFor(new URL(url), env);
  expect(found && (found.url?.href ?? null)).toBe(proxy);
});

test.for([
  ['a.test', 'x, *', true],
  ['a.test', 'x A.Test', true],
  ['b.a.test', 'a.test', true],
  ['a.test', '.a.test', true],
  ['b.a.test', '*.a.test', true],
  ['ba.test', 'a.test', false],
  ['a.test', 'a.test:80', true],
  ['a.test:81', 'a.test:80', false],
  ['10.1.2.3', '10.0.0.0/8', true],
  ['11.1.2.3', '10.0.0.0/8,2.3,::1', false],
  ['a.test', '10.0.0.0/99,,/', false],
  ['[::1]:9093', '::1', true],
  ['[::1]:9093', '[::1]:9093', true],
  ['[fd00::5]', 'fd00::/8', true],
])('%s is exempt by "%s": %s', ([host, list, exempt]) => {
  for (const name of ['no_proxy', 'NO_PROXY'])
    expect(proxyFor(new URL(`http://${host}`), { http_proxy: 'p:1', [name]: list }) === undefined).toBe(
      exempt,
    );
});
