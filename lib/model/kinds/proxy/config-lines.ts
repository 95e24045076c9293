import type { Member } from '@/lib/model/state';
import { settingOf } from '@/lib/model/subject';
import type { Settings, Target, Value } from '@/lib/model/targets';
import { PROXY_FIELDS } from './fields';

function proxyOption(scope: 'member' | 'balancer', name: string, value: Value): string[] {
  const field = PROXY_FIELDS[scope].find((one) => one.name === name);
  if (!field || value === '' || name === 'activation') return [];
  if (field.type === 'flag')
    return scope === 'balancer' ? [`${field.directive}=${value ? 'On' : 'Off'}`] : [];
  return [`${field.directive}=${value}${name === 'healthInterval' ? 'ms' : ''}`];
}

/** What a BalancerMember line need not say. */
const PROXY_DEFAULTS: Settings = {
  lbfactor: 1,
  lbset: 0,
  healthMethod: 'NONE',
  healthInterval: 30_000,
  healthPasses: 1,
  healthFails: 1,
};

/** A member is one line, so this one repeats its other settings: pasting it must not drop its route. */
function proxyMemberLines(name: string, set: Settings, member: Member | undefined): string[] {
  const options: string[] = [];
  let flags = '';
  for (const field of PROXY_FIELDS.member) {
    const asked = field.name in set;
    const value = asked ? set[field.name] : member && settingOf(member, field.name);
    if (
      value === undefined ||
      (!asked && (value === PROXY_DEFAULTS[field.name] || field.name === 'healthFailed'))
    )
      continue;
    if (field.name === 'activation') flags += { draining: '+N', stopped: '+D' }[String(value)] ?? '';
    else if (field.type === 'flag') flags += value ? `+${field.directive}` : '';
    else options.push(...proxyOption('member', field.name, value));
  }
  if (flags) options.push(`status=${flags}`);
  const url = member?.socket && !name.startsWith('unix:') ? `unix:${member.socket}|${name}` : name;
  return [
    '# Edit its line to match, keeping any other options that it has:',
    ['BalancerMember', url, ...options].join(' '),
  ];
}

export function proxyConfigLines(target: Target, set: Settings, member?: Member): string[] {
  const options = Object.entries(set).flatMap(([name, value]) => proxyOption('balancer', name, value));
  const inner =
    target.member !== undefined
      ? proxyMemberLines(target.member, set, member)
      : [
          options.length > 0
            ? `ProxySet ${options.join(' ')}`
            : '# Remove stickysession from ProxySet and ProxyPass.',
        ];
  return [`<Proxy "balancer://${target.balancer}">`, ...inner.map((line) => `  ${line}`), '</Proxy>'];
}
