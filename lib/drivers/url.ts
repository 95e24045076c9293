import { DriverError } from './driver';

export interface ControlUrl {
  url: string;
  username?: string;
  password?: string;
}

function decode(part: string): string | undefined {
  try {
    return decodeURIComponent(part) || undefined;
  } catch {
    return part;
  }
}

/**
 * Parses a URL as people paste it. The query is dropped, because a pasted `?cmd=update` would make a change
 * on every poll.
 */
export function parseControlUrl(input: string): ControlUrl {
  const text = input.trim();
  const absolute = /^[a-z][a-z\d+.-]*:\/\//i.test(text) ? text : `http://${text}`;
  const url = URL.canParse(absolute) ? new URL(absolute) : undefined;
  // An @ after the host means that a password contains an unescaped / ? or #. The URL is refused so that no
  // part of the password ends up in a name or a log.
  const broken = url?.username
    ? (url.pathname + url.hash).includes('@') || /^[^=]*@/.test(url.search)
    : /^[^/]*\/\/[^/?#]*:[^?]*@/.test(absolute);
  if (!url || broken) {
    throw new DriverError(
      'invalid',
      'Expected a URL such as http://web1/jkstatus. In a password, write / ? # @ as %2F %3F %23 %40.',
    );
  }
  if (url.protocol !== 'http:' && url.protocol !== 'https:') {
    throw new DriverError('invalid', 'A control URL starts with http:// or https://.');
  }
  return { url: url.origin + url.pathname, username: decode(url.username), password: decode(url.password) };
}
