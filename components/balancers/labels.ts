/** Labels and help texts for the model's values. */
import type { Activation, State } from '@/lib/model/constants';
import { isFailing } from '@/lib/model/evidence';
import type { Member } from '@/lib/model/state';

export const STATE_LABELS: Record<State, { word: string; help: string }> = {
  ok: {
    word: 'OK',
    help: 'Apache has seen no failure. It notices one only when a request or a health check fails.',
  },
  idle: { word: 'Idle', help: 'It has had no request lately, so Apache does not know how it is.' },
  busy: { word: 'Busy', help: 'It has no free connection.' },
  recovering: { word: 'Recovering', help: 'It failed, and the next request will try it again.' },
  probing: { word: 'Probing', help: 'It failed, and a request is trying it again now.' },
  forced: { word: 'Forced', help: 'It failed, but is being tried because every member has.' },
  error: { word: 'Error', help: 'A request or a health check failed on it, so it gets none for a while.' },
  unknown: { word: 'Unknown', help: 'Apache reports something that Steelyard does not know.' },
};

export const ACTIVATION_EFFECTS: Record<Activation, string> = {
  active: 'Takes all traffic.',
  draining: 'Keeps its existing sticky sessions, and gets no new ones.',
  stopped: 'Gets no traffic. Its sessions move to other members, and are lost unless they are replicated.',
};

/** A member's condition in a word or two. */
export function conditionOf({ activation, state, failedBy }: Member): string {
  if (activation !== 'active') return activation;
  if (failedBy && !isFailing(state))
    return {
      probe: 'no answer',
      readiness: 'not ready',
      manager: 'no answer',
      requests: 'not back yet',
      peer: 'failed elsewhere',
    }[failedBy];
  return STATE_LABELS[state].word.toLowerCase();
}
