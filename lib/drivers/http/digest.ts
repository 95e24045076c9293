/** HTTP Digest authentication (RFC 7616), as mod_auth_digest and Tomcat ask for it. */
import { createHash, randomBytes } from 'node:crypto';

export interface Challenge {
  /** In lower case, like the names of the parameters. */
  scheme: string;
  parameters: Map<string, string>;
}

type Header = string | string[] | undefined;

const HASHES = new Map([
  ['MD5', 'md5'],
  ['SHA-256', 'sha256'],
  ['SHA-512-256', 'sha512-256'],
]);

/** One header can hold several challenges: a word without a value starts the next. */
export function parseChallenges(header: Header): Challenge[] {
  const challenges: Challenge[] = [];
  const parts = [header ?? []]
    .flat()
    .join(', ')
    .matchAll(/([\w-]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g);
  for (const [, word = '', quoted, bare] of parts) {
    const value = quoted?.replace(/\\(.)/g, '$1') ?? bare;
    if (value === undefined) challenges.push({ scheme: word.toLowerCase(), parameters: new Map() });
    else challenges.at(-1)?.parameters.set(word.toLowerCase(), value);
  }
  return challenges;
}

const algorithmOf = ({ parameters }: Challenge): string => parameters.get('algorithm') ?? 'MD5';
const hashOf = (challenge: Challenge): string | undefined =>
  HASHES.get(
    algorithmOf(challenge)
      .toUpperCase()
      .replace(/-SESS$/, ''),
  );

export function isUsableDigest(challenge: Challenge): boolean {
  const { scheme, parameters } = challenge;
  return (
    scheme === 'digest' &&
    parameters.has('nonce') &&
    hashOf(challenge) !== undefined &&
    (parameters.get('qop') ?? 'auth').split(/\s*,\s*/).includes('auth')
  );
}

/** Headers are bytes, which are held as Latin-1 text here. */
const asBytes = (text: string): string => Buffer.from(text).toString('latin1');
const quote = (value: string): string => `"${value.replace(/["\\]/g, '\\$&')}"`;

/** Answers one challenge for as many requests as the server accepts its nonce. */
export class DigestSession {
  #nonce: string;
  #count = 0;

  constructor(
    private readonly challenge: Challenge,
    private readonly username: string,
    private readonly password: string,
  ) {
    this.#nonce = challenge.parameters.get('nonce') ?? '';
  }

  /** With one-time nonces, each reply's Authentication-Info brings the next. */
  takeNextNonce(info: Header): void {
    const next = info && parseChallenges(['Digest', info].flat())[0]?.parameters.get('nextnonce');
    if (next && next !== this.#nonce) [this.#nonce, this.#count] = [next, 0];
  }

  authorization(method: string, uri: string): string {
    const { challenge } = this;
    const hash = (...parts: string[]): string =>
      createHash(hashOf(challenge) ?? 'md5')
        .update(parts.join(':'), 'latin1')
        .digest('hex');
    const [username, nonce, algorithm] = [asBytes(this.username), this.#nonce, algorithmOf(challenge)];
    const [realm, opaque] = [challenge.parameters.get('realm') ?? '', challenge.parameters.get('opaque')];
    const counted = challenge.parameters.has('qop');
    const count = (this.#count += 1).toString(16).padStart(8, '0');
    const cnonce = randomBytes(16).toString('hex');

    const secret = hash(username, realm, asBytes(this.password));
    const key = /-sess$/i.test(algorithm) ? hash(secret, nonce, cnonce) : secret;
    const response = hash(key, nonce, ...(counted ? [count, cnonce, 'auth'] : []), hash(method, uri));
    return `Digest ${[
      ...Object.entries({ username, realm, nonce, uri, response }).map(
        ([name, value]) => `${name}=${quote(value)}`,
      ),
      `algorithm=${algorithm}`,
      ...(opaque === undefined ? [] : [`opaque=${quote(opaque)}`]),
      ...(counted ? ['qop=auth', `nc=${count}`, `cnonce=${quote(cnonce)}`] : []),
    ].join(', ')}`;
  }
}
