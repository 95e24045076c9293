import type { Kind, Target } from '@/lib/model/words';
import type { Field } from './field';
import { JK_BALANCER_FIELDS, JK_CONNECTION_FIELDS, JK_MEMBER_FIELDS } from './jk';
import { PROXY_BALANCER_FIELDS, PROXY_MEMBER_FIELDS } from './proxy';

export type { Field } from './field';
export type Scope = 'member' | 'balancer' | 'worker';

export const FIELDS: Record<Kind, Record<Scope, readonly Field[]>> = {
  jk: { member: JK_MEMBER_FIELDS, balancer: JK_BALANCER_FIELDS, worker: JK_CONNECTION_FIELDS },
  proxy: { member: PROXY_MEMBER_FIELDS, balancer: PROXY_BALANCER_FIELDS, worker: [] },
};

export function scopeOf(target: Target): Scope {
  if (target.worker !== undefined) return 'worker';
  return target.member === undefined ? 'balancer' : 'member';
}

export function findField(kind: Kind, scope: Scope, name: string): Field | undefined {
  return FIELDS[kind][scope].find((field) => field.name === name);
}
