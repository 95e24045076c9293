/** Each way that an exchange can fail, with its own cause and remedy. */
import { DriverError, type Endpoint, Unauthorized } from '@/lib/drivers/driver';
import { type Challenge, isUsableDigest } from './digest';

export const MAX_REPLY_BYTES = 32 * 1024 * 1024;

export const tooLarge = (): DriverError =>
  new DriverError(
    'too_large',
    'The reply is larger than 32 MB, which no status page is. Check that the URL is the control page.',
  );

export const truncatedReply = (): DriverError =>
  new DriverError(
    'truncated',
    'The reply was cut short, so it was not used. Check Apache’s error log, and any proxy in between.',
  );

export const loginPage = (): DriverError =>
  new DriverError(
    'login_page',
    'A sign-in page answered instead of the control page. Let Steelyard past it with Basic auth, a client certificate or a header.',
  );

export function unrecognised(text: string): DriverError {
  if (/type\s*=\s*["']?password/i.test(text)) return loginPage();
  return new DriverError(
    'unrecognised',
    'This page is neither a mod_jk status worker nor balancer-manager. Check the path, and the virtual host (hostHeader).',
  );
}

export function unauthorized(challenges: Challenge[], endpoint: Endpoint): Unauthorized {
  const spoken = challenges.find((one) => one.scheme === 'basic' || isUsableDigest(one));
  const remedy =
    challenges.length > 0 && !spoken
      ? 'It asks for a kind of sign-in that Steelyard does not have. Allow Basic or Digest auth there, or use a header or a client certificate.'
      : endpoint.username === undefined
        ? 'It asks for a username and password. Add them.'
        : 'It refused the username and password. Check them.';
  const hint = endpoint.passwordMayBeCut
    ? ' If the password has a #, & or ! in it, it needs single quotes in the config file.'
    : '';
  return new Unauthorized(spoken?.parameters.get('realm') ?? '', `The server answered 401. ${remedy}${hint}`);
}

export const unsignedWrite = (): DriverError =>
  new DriverError(
    'rejected',
    'The server asked Steelyard to sign in afresh, and did not take the change. Try it again.',
  );

export function statusFailure(status: number): DriverError {
  if (status === 403)
    return new DriverError(
      'forbidden',
      'The server answered 403. Allow this machine’s address, or this user, in the page’s Require lines.',
    );
  if (status === 404)
    return new DriverError(
      'not_found',
      'The server answered 404. Check the path, and that this virtual host has the JkMount or SetHandler line for it.',
    );
  const hint = status === 400 ? 'If the port speaks TLS, use https://.' : 'Its error log should say why.';
  return new DriverError('http_status', `The server answered ${status}. ${hint}`);
}

export function redirectFailure(to: URL): DriverError {
  if (/log-?(in|on)|sign-?in|sso|oauth|saml|authorize/i.test(to.host + to.pathname)) return loginPage();
  return new DriverError(
    'redirect',
    `The server redirects to ${to.origin}${to.pathname}, where Steelyard will not take its credentials. If that is the control page, use that URL.`,
  );
}

const TLS_REMEDIES: [code: RegExp, message: string][] = [
  [/ALTNAME/, 'The server’s certificate is for another name. Use that name in the URL or as hostHeader.'],
  [
    /CERT_HAS_EXPIRED|CERT_NOT_YET_VALID/,
    'The server’s certificate has expired or is not valid yet. Renew it, or check the clocks.',
  ],
  [
    /SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)|CERT_UNTRUSTED|CERT_SIGNATURE/,
    'The server’s certificate is not from a trusted authority. Give its CA as tls.ca, or set tls.verify to false.',
  ],
  [
    /ALERT_(CERTIFICATE|BAD_CERTIFICATE|UNKNOWN_CA|HANDSHAKE_FAILURE)/,
    'The server wants a client certificate that it trusts. Give one as tls.cert and tls.key.',
  ],
  [
    /WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/,
    'This port does not speak TLS. Use http://, or the HTTPS port.',
  ],
  [
    /^ERR_OSSL/,
    'The client certificate or its key cannot be used. Check that they match, and tls.passphrase.',
  ],
  [/^ERR_(SSL|TLS)|CERT/, 'The TLS handshake failed. Check the server’s certificate and protocol versions.'],
];

export function networkFailure(error: unknown, endpoint: Endpoint, replyStarted: boolean): DriverError {
  if (error instanceof DriverError) return error;
  const { host, hostname } = new URL(endpoint.url);
  const { code: given, name } = error as { code?: unknown; name?: unknown };
  const code = typeof given === 'string' ? given : String(name);
  if (/TIME(D)?_?OUT/i.test(code)) {
    return new DriverError(
      'timeout',
      `${host} did not answer within ${endpoint.timeoutMs / 1000} s. Apache may be overloaded, or a firewall may be dropping the connection.`,
    );
  }
  if (/^(ENOTFOUND|EAI_)/.test(code))
    return new DriverError(
      'dns',
      `The name ${hostname} does not resolve here. Check its spelling, and this machine’s DNS.`,
    );
  if (code === 'ECONNREFUSED')
    return new DriverError(
      'refused',
      `${host} refused the connection. Check that Apache is running and listens on that port.`,
    );
  const tls = TLS_REMEDIES.find(([pattern]) => pattern.test(code));
  if (tls) return new DriverError('certificate', tls[1]);
  if (replyStarted) return truncatedReply();
  if (/^HPE_|HTTPParser/.test(code))
    return new DriverError(
      'unrecognised',
      `${host} does not speak HTTP. Use the web server’s port, not an AJP port.`,
    );
  return new DriverError(
    'connection',
    `The connection to ${host} broke (${code}). Check the network, and whether Apache is restarting${endpoint.url.startsWith('https:') ? ' or wants a client certificate' : ''}.`,
  );
}
