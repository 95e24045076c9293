import { expect, test } from 'vitest';
import { parseControlUrl } from './url';

test.each([
  [' web1/jkstatus?cmd=update&w=lb&sw=a&vwa=s ', { url: 'http://web1/jkstatus' }],
  ['web1:8080/m?b=lb&nonce=1#x', { url: 'http://web1:8080/m' }],
  ['HTTPS://ops:p%40ss@[::1]:8443/s', { url: 'https://[::1]:8443/s', username: 'ops', password: 'p@ss' }],
  ['ops:100%@web1/s', { url: 'http://web1/s', username: 'ops', password: '100%' }],
])('%s', (input, expected) => {
  expect(parseControlUrl(input)).toEqual(expected);
});

test.each([
  '',
  'ftp://web1/',
  'http://ops:hunter2#x@web1/',
  'http://ops:12/hunter2@web1/',
  'http://ops:hunter2@/',
])('%j is refused without being repeated', (input) => {
  expect(() => parseControlUrl(input)).toThrow(
    expect.objectContaining({ code: 'invalid', message: expect.not.stringContaining('hunter2') }),
  );
});
