import { type Settings, type Target, scopeOf } from '@/lib/model/targets';
import { JK_FIELDS } from './fields';

const JK_ACTIVATION: Record<string, string> = { active: 'active', draining: 'disabled', stopped: 'stopped' };

export function jkConfigLines(target: Target, set: Settings): string[] {
  const worker = target.worker ?? target.member ?? target.balancer;
  return Object.entries(set).flatMap(([name, value]) => {
    const field = JK_FIELDS[scopeOf(target)].find((one) => one.name === name);
    const text = name === 'activation' ? JK_ACTIVATION[String(value)] : value;
    return field ? [`worker.${worker}.${field.directive}=${text}`] : [];
  });
}
