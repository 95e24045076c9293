/**
 * Chooses the forward proxy for a URL from the environment. undici's EnvHttpProxyAgent is not used because it
 * takes neither a proxy without a scheme nor a range in NO_PROXY, and does not say which way it chose.
 */
import { BlockList, isIP } from 'node:net';

export interface Proxy {
  /** The variable that names it. Messages use this, since the value may hold a password. */
  variable: string;
  /** Null if the value is not the URL of an HTTP proxy. */
  url: URL | null;
}

type Env = Record<string, string | undefined>;

const bare = (host: string): string => host.replace(/^\[|\]$|\.$/g, '');
const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 6 ? 'ipv6' : 'ipv4');

function lookUp(env: Env, name: string): { variable: string; value: string } | undefined {
  return [name, name.toUpperCase()]
    .map((variable) => ({ variable, value: env[variable]?.trim() ?? '' }))
    .find(({ value }) => value);
}

function coversHost(pattern: string, host: string): boolean {
  const [, address = '', bits] = /^(.*?)(?:\/(\d+))?$/.exec(pattern) ?? [];
  if (!isIP(address)) {
    const domain = pattern.replace(/^\*?\./, '');
    return pattern === '*' || host === domain || (!isIP(host) && host.endsWith(`.${domain}`));
  }
  const all = isIP(address) === 6 ? 128 : 32;
  const range = new BlockList();
  range.addSubnet(address, Math.min(Number(bits ?? all), all), familyOf(address));
  return isIP(host) > 0 && range.check(host, familyOf(host));
}

function exempts(entry: string, url: URL): boolean {
  const [, pattern = entry, port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  const ownPort = url.port || (url.protocol === 'https:' ? '443' : '80');
  return (port ?? ownPort) === ownPort && coversHost(bare(pattern), bare(url.hostname));
}

export function proxyFor(target: URL, env: Env = process.env): Proxy | undefined {
  const found = lookUp(env, target.protocol === 'https:' ? 'https_proxy' : 'http_proxy');
  const exceptions =
    lookUp(env, 'no_proxy')
      ?.value.toLowerCase()
      .match(/[^\s,]+/g) ?? [];
  if (!found || exceptions.some((entry) => exempts(entry, target))) return undefined;
  const url = URL.parse(found.value.includes('://') ? found.value : `http://${found.value}`);
  // An @ after the host means that an unescaped / ? or # in the password has cut the host short.
  const usable =
    url && /^https?:$/.test(url.protocol) && !(url.pathname + url.search + url.hash).includes('@');
  return { variable: found.variable, url: usable ? url : null };
}
