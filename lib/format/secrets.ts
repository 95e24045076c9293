/** Finds the secrets that people paste into text, by their form. */

export const HIDDEN = '***';

export const TOKEN = /\bsty_[\w-]{30,}/;

const NAME = String.raw`(?:pass(?:word|wd|phrase)|\bpass|\bpwd|secret(?:[-_]\w{1,30})?|token|api[-_]?key|steelyard_session)`;
const QUOTED = String.raw`"[^"]*"|'[^']*'`;
/** A flag's value, as in use_token=false, is no secret. */
const VALUE = String.raw`(?:${QUOTED}|\*{3}|(?!(?:true|false|yes|no|on|off)\b)[^\s&]+)`;
/** After a colon and a space comes prose as often as a secret, so a plain word stays. */
const ODD_WORD = String.raw`(?=\S*(?:\d|\S[!#$%+=@^_~]))\S{6,}`;

type Rule = [pattern: RegExp, replacement: string];

const URL_RULES: Rule[] = [
  // A name may have an @ in it, and a password anything. What begins like a port and a path is taken for those.
  [/(:\/\/[^\s:/]{0,100}:)(?:[^\s/?#]{0,200}|(?!\d+[/?#])\S{0,100})@/g, `$1${HIDDEN}@`],
  [new RegExp(String.raw`([?&]\w{0,30}${NAME}=)${VALUE}`, 'gi'), `$1${HIDDEN}`],
];

const RULES: Rule[] = [
  ...URL_RULES,
  [/(:\/\/)[\w-]{20,}@/g, `$1${HIDDEN}@`],
  [/(^|[\s"'(])([\w.-]{1,64}:)[^\s/:]{1,200}@(?=[\w.-]+:\d+\b)/g, `$1$2${HIDDEN}@`],
  [/(\s(?:-u|--user)[ =]?[^\s:]+:)\S+/g, `$1${HIDDEN}`],
  [new RegExp(TOKEN, 'g'), `sty_${HIDDEN}`],
  [/\b(Bearer +)[\w.~+/=-]{16,}|\b(Authorization: *\w+ +)\S+/gi, `$1$2${HIDDEN}`],
  [
    new RegExp(String.raw`(${NAME}(?:["']? {0,3}= {0,3}|["']: ?|:(?! ))|--${NAME} +)${VALUE}`, 'gi'),
    `$1${HIDDEN}`,
  ],
  [new RegExp(String.raw`(${NAME}: +)(?:${QUOTED}|${ODD_WORD})`, 'gi'), `$1${HIDDEN}`],
  [/(hooks\.slack\.com\/\w+\/)\S+/g, `$1${HIDDEN}`],
];

const apply = (rules: Rule[], text: string): string =>
  rules.reduce((masked, [pattern, replacement]) => masked.replace(pattern, replacement), text);

/** Masks only what a well-formed URL can hold, so it suits a member's name. */
export function maskUrlPassword(url: string): string {
  return url.includes('@') || url.includes('?') ? apply(URL_RULES, url) : url;
}

/** For a field that was meant to hold one URL, however badly it was typed. */
export function maskTypedUrl(url: string): string {
  return url.replace(/^((?:[^:]*:\/\/)?[^:]*:)(?!\/\/).*@/s, `$1${HIDDEN}@`);
}

export function maskSecrets(text: string): string {
  return apply(RULES, text);
}

export function hideSecrets(text: string, secrets: string[]): string {
  return secrets.reduce((rest, secret) => rest.replaceAll(secret, HIDDEN), text);
}
