/** How the model's words read on screen, with Apache's own beside them. */
import type { Activation, Kind, State } from '@/lib/model/words';

export const KIND_NAMES: Record<Kind, string> = { jk: 'mod_jk', proxy: 'mod_proxy_balancer' };

export const STATE_WORDS: Record<State, { word: string; help: string }> = {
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

interface ActivationWords {
  verb: string;
  native: string;
}

export const ACTIVATION_WORDS: Record<Kind, Record<Activation, ActivationWords>> = {
  jk: {
    active: { verb: 'Activate', native: 'ACT' },
    draining: { verb: 'Disable (drain)', native: 'DIS' },
    stopped: { verb: 'Stop', native: 'STP' },
  },
  proxy: {
    active: { verb: 'Activate', native: 'no flag' },
    draining: { verb: 'Drain', native: 'Drn' },
    stopped: { verb: 'Stop', native: 'Dis' },
  },
};

export const ACTIVATION_EFFECTS: Record<Activation, string> = {
  active: 'Takes all traffic.',
  draining: 'Keeps its existing sticky sessions, and gets no new ones.',
  stopped: 'Gets no traffic. Its sessions move to other members, and are lost unless they are replicated.',
};
