import type { Kind } from '@/lib/model/constants';
import { KINDS } from '@/lib/model/kinds';
import type { Field } from '@/lib/model/kinds/field';
import type { Scope } from '@/lib/model/targets';

export function findField(kind: Kind, scope: Scope, name: string): Field | undefined {
  return KINDS[kind].fields[scope].find((field) => field.name === name);
}
