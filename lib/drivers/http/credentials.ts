import { type Challenge, DigestSession, isUsableDigest } from './digest';

/** A username and password, and what has been learnt of how one server wants them. */
export class Credentials {
  /** Unknown until the server has been asked without them, since Basic would show a Digest password in the clear. */
  #scheme: 'unknown' | 'basic' | DigestSession = 'unknown';
  #accepted = false;

  constructor(
    private readonly username: string,
    private readonly password: string,
  ) {}

  get scheme(): 'unknown' | 'basic' | 'digest' {
    return this.#scheme instanceof DigestSession ? 'digest' : this.#scheme;
  }

  authorization(method: string, uri: string): string {
    return this.#scheme instanceof DigestSession
      ? this.#scheme.authorization(method, uri)
      : `Basic ${Buffer.from(`${this.username}:${this.password}`).toString('base64')}`;
  }

  /** Takes what the server asks for. One that asks for nothing, or shows a sign-in page, may still accept Basic. */
  adopt(challenges: Challenge[]): void {
    const digest = challenges.find(isUsableDigest);
    if (digest) this.#scheme = new DigestSession(digest, this.username, this.password);
    else if (this.#scheme === 'unknown' || challenges.some(({ scheme }) => scheme === 'basic'))
      this.#scheme = 'basic';
  }

  accepted(authenticationInfo: string | string[] | undefined): void {
    this.#accepted = true;
    if (this.#scheme instanceof DigestSession) this.#scheme.takeNextNonce(authenticationInfo);
  }

  /** Gives whether something other than the password may be at fault, so that another try is worth its risk of a lockout. */
  refused(challenges: Challenge[]): boolean {
    const [before, workedBefore] = [this.scheme, this.#accepted];
    this.#accepted = false;
    this.adopt(challenges);
    const stale = challenges.some(({ parameters }) => parameters.get('stale')?.toLowerCase() === 'true');
    // A reload can change the realm or lose the nonce counts, and Apache does not call that stale.
    return this.scheme !== before || (this.scheme === 'digest' && (stale || workedBefore));
  }
}
