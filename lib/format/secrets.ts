/** Finds the secrets that people paste into text, by their form. */

export const HIDDEN = '***';

/** A password may have an @ in it, so it runs to the last one before the path. */
const URL_PASSWORD = /(:\/\/[^\s:/@]*:)(?:[^\s/]*|(?!\d+\/)\S*)@/g;
const PATTERNS: [pattern: RegExp, replacement: string][] = [
  [URL_PASSWORD, `$1${HIDDEN}@`],
  [/(^|[\s"'(])([\w.-]{1,64}:)[^\s/@:]{1,200}@(?=[\w[])/g, `$1$2${HIDDEN}@`],
  [/sty_[\w-]{20,}/g, `sty_${HIDDEN}`],
  [/\b(Bearer +)[\w.~+/=-]{16,}|\b(Authorization: *\w+ +)\S+/gi, `$1$2${HIDDEN}`],
  [
    /((?:pass(?:word|wd|phrase)|pwd|secret|token|api[-_]?key)(?:"?\s?=\s?|": ?|:(?! )))(?:"[^"]*"|'[^']*'|\*{3}|[^\s&;,]+)/gi,
    `$1${HIDDEN}`,
  ],
  [/(\b(?:pass(?:word|wd|phrase)|secret): )\S+/gi, `$1${HIDDEN}`],
  [/(hooks\.slack\.com\/\w+\/)\S+/g, `$1${HIDDEN}`],
];

export function maskUrlPassword(url: string): string {
  return url.includes('@') ? url.replace(URL_PASSWORD, `$1${HIDDEN}@`) : url;
}

export function maskSecrets(text: string): string {
  return PATTERNS.reduce((masked, [pattern, replacement]) => masked.replace(pattern, replacement), text);
}

export function hideSecrets(text: string, secrets: string[]): string {
  return secrets.reduce((rest, secret) => rest.replaceAll(secret, HIDDEN), text);
}
