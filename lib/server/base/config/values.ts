/**
 * Building blocks of the config schema. Every YAML scalar is read as text, so that `password: 0123` does not
 * become a number.
 */
import { readFileSync, statSync } from 'node:fs';
import { isIPv6 } from 'node:net';
import { z } from 'zod';
import { DriverError, type Endpoint } from '@/lib/drivers/driver';
import { parseControlUrl } from '@/lib/drivers/url';
import { decodeText } from '@/lib/format/decode';
import { describeFileError } from '@/lib/server/base/errors';

export const MAX_FILE_BYTES = 1 << 20;

export const text = z.string({ error: 'must be text' }).trim().min(1, 'must not be empty');

export const label = text
  .max(100, 'must be at most 100 characters')
  .regex(/^\P{Cc}*$/u, 'must be one line of text');

const YES_OR_NO = 'must be true or false';
export const yesNo = z
  .string({ error: YES_OR_NO })
  .trim()
  .pipe(z.stringbool({ error: YES_OR_NO }));

/** What the spellings of one balancer under `balancers` have in common. */
export function balancerKeyOf(name: string): string {
  return name
    .trim()
    .toLowerCase()
    .replace(/^balancer:\/\/|\/$/g, '');
}

const UNITS: [spellings: RegExp, ms: number][] = [
  [/^(ms|msecs?|millis|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|mins?|minutes?)$/, 60_000],
  [/^(h|hrs?|hours?)$/, 3_600_000],
  [/^(d|days?)$/, 86_400_000],
  [/^(w|wks?|weeks?)$/, 604_800_000],
];

/** A time such as `500ms`, `5 sec`, `1m30s` or `2 hours`, in milliseconds; NaN for anything else. */
export function parseDuration(input: string): number {
  const time = input.trim().toLowerCase();
  if (time === '0') return 0;
  let [total, read, previous] = [0, 0, Infinity];
  for (const [part, amount, name = ''] of time.matchAll(/(\d+(?:\.\d+)?|\.\d+)\s*([a-z]+)\s*/gy)) {
    const unit = UNITS.find(([spellings]) => spellings.test(name))?.[1];
    // The units must fall, because `1m30m` is a slip for something else.
    if (unit === undefined || unit >= previous) return NaN;
    [total, read, previous] = [total + Number(amount) * unit, read + part.length, unit];
  }
  return read > 0 && read === time.length ? Math.round(total) : NaN;
}

export function duration(min: string, max: string): z.ZodType<number, string> {
  const rule = `must be a time with its unit, such as 500ms, 5s or 1m30s, from ${min} to ${max}`;
  return z
    .string({ error: rule })
    .transform(parseDuration)
    .refine((ms) => ms >= parseDuration(min) && ms <= parseDuration(max), rule);
}

export function readSmallFile(path: string): string {
  const stats = statSync(path);
  if (stats.size > MAX_FILE_BYTES) throw new Error('it is larger than 1 MB');
  if (!stats.isFile()) throw new Error('it is not a file');
  const content = decodeText(readFileSync(path)).replace(/\r\n?/g, '\n');
  // Text in a legacy encoding is refused, because guessing its code page could silently change a name or a
  // password. It is allowed in comments.
  const garbled = content.split('\n').findIndex((line) => /^(?!\s*#).*\uFFFD/.test(line));
  if (garbled >= 0) throw new Error(`line ${garbled + 1} is in a legacy encoding; save the file as UTF-8`);
  return content;
}

/** Keys whose value is a path, which the reader resolves against the config file's folder. */
export const PATH_KEYS = /^(ca|cert|key|\w+File)$/;

/** A path, replaced by the file's content. */
export const fileContent = text.transform((path, context) => {
  try {
    return readSmallFile(path);
  } catch (error) {
    context.addIssue(`cannot be read from ${path}: ${describeFileError(error)}`);
    return z.NEVER;
  }
});

const pem = fileContent.refine(
  (content) => content.includes('-----BEGIN '),
  'must be the path of a PEM file',
);
const headerValue = text.regex(/^[\t\x20-\x7e\xa0-\xff]*$/, 'must be one line of Latin-1 text');

/** Mends a URL as it comes out of a mail or a hurried hand, where it can mean only one thing. */
function tidyUrl(input: string): string {
  return input
    .replace(/^<(.*)>$/, '$1')
    .replace(/^(https?)(?::\/(?!\/)|\/\/)/i, '$1://')
    .replace(/^\/\//, '')
    .replace(/^[^/]+/, (host) => (isIPv6(host) ? `[${host}]` : host))
    .replace(/^(?=[^/]+:443(\/|$))/, 'https://');
}

const controlUrl = text.transform(tidyUrl).transform((input, context) => {
  try {
    return { ...parseControlUrl(input), hasScheme: /^https?:\/\//i.test(input) };
  } catch (error) {
    if (!(error instanceof DriverError)) throw error;
    context.addIssue(`is not usable. ${error.message.replace(/\.$/, '')}`);
    return z.NEVER;
  }
});

/** How to reach a URL. */
export const endpointKeys = {
  url: controlUrl,
  username: text.regex(/^[^:]*$/, 'must not contain a colon').optional(),
  password: z.string({ error: 'must be text; put it in single quotes' }).optional(),
  passwordFile: fileContent.transform((content) => content.trim()).optional(),
  hostHeader: text
    .overwrite((host) => (isIPv6(host) ? `[${host}]` : host.replace(/^https?:\/\/|\/$/gi, '')))
    .regex(/^[\w.[\]:-]+$/, 'must be a host name, with or without a port')
    .optional(),
  headers: z
    .record(z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/), headerValue, {
      error: 'must map header names to text',
    })
    .optional(),
  tls: z
    .strictObject({
      ca: pem.optional(),
      cert: pem.optional(),
      key: pem.optional(),
      passphrase: z.string().optional(),
      verify: yesNo.optional(),
    })
    .refine(
      (tls) => (tls.cert === undefined) === (tls.key === undefined),
      'needs both cert and key for a client certificate',
    )
    .optional(),
  timeout: duration('100ms', '2m').optional(),
};

type EndpointInput = z.output<z.ZodObject<typeof endpointKeys>>;

const DEFAULT_TIMEOUT_MS = 5000;

export function toEndpoint(input: EndpointInput, context: z.RefinementCtx): Endpoint {
  const username = input.username ?? input.url.username;
  const password = input.password ?? input.passwordFile ?? input.url.password;
  if (input.password !== undefined && input.passwordFile !== undefined) {
    context.addIssue({
      code: 'custom',
      path: ['passwordFile'],
      message: 'cannot be used together with password',
    });
  }
  if (password !== undefined && username === undefined) {
    context.addIssue({ code: 'custom', path: ['username'], message: 'is needed with a password' });
  }
  const { hostHeader, headers, tls, timeout = DEFAULT_TIMEOUT_MS } = input;
  if (!input.url.hasScheme && (tls?.ca ?? tls?.cert ?? tls?.verify)) {
    context.addIssue({
      code: 'custom',
      path: ['url'],
      message:
        'has no scheme, so it would be plain HTTP and tls would have no effect; start it with https://',
    });
  }
  return { url: input.url.url, username, password, hostHeader, headers, tls, timeoutMs: timeout };
}
