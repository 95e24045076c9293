/** The configuration lines that make a live setting survive a reload. */
import type { Kind } from './constants';
import { KINDS } from './kinds';
import type { Member } from './state';
import type { Settings, Target } from './targets';

export function permanentLines(
  kind: Kind,
  target: Target,
  set: Settings,
  member?: Member,
): { file: string; lines: string[] } {
  return { file: KINDS[kind].configFile, lines: KINDS[kind].configLines(target, set, member) };
}
