/** The live state: the stream writes it into SWR's cache, and components read it from there. */
import { useCallback, useEffect, useMemo } from 'react';
import useSWR, { mutate } from 'swr';
import { create } from 'zustand';
import { LATE_MS } from '@/lib/model/constants';
import { type Diff, type StreamEvents, applyDiff } from '@/lib/model/diff';
import { whyNotChange } from '@/lib/model/permissions';
import type { FleetState, Frontend } from '@/lib/model/state';
import { acquireStream } from './early-stream';
import { useActor } from './session';

const FLEET = ['fleet'];
/** The connection counts as lost after three missed pings. */
const SILENCE_MS = 6500;
const RETRY_MS = 1000;
/**
 * All tabs share the browser's six connections, so a hidden tab connects only long enough to get a snapshot.
 */
const HIDDEN_RETRY_MS = 10_000;

/**
 * Each front end sends its own diffs, so renders are batched. Every front end after the first adds this much
 * delay.
 */
const BATCH_MS = 15;
const MAX_BATCH_MS = 700;

interface Connection {
  status: 'connecting' | 'live' | 'lost';
  /** The server's clock, updated every second, so that ages do not depend on the browser's clock. */
  now: number;
  /** The server's time in its latest snapshot or ping. */
  heardAt: number;
  /** Whether the demo cluster is among the front ends. */
  demo: boolean;
}

export const useConnection = create<Connection>(() => ({
  status: 'connecting',
  now: 0,
  heardAt: 0,
  demo: false,
}));

function refetch(topic?: string): void {
  void mutate((key) => typeof key === 'string' && (topic === undefined || key.split(/[/?]/)[0] === topic));
}

function subscribe(): () => void {
  let source: EventSource | undefined;
  let state: FleetState | undefined;
  let timer: number | undefined;
  let syncedAt = 0;

  const reopenIn = (ms: number): void => {
    source?.close();
    clearTimeout(timer);
    timer = window.setTimeout(open, ms);
  };
  const onConnectionLost = (): void => {
    useConnection.setState({ status: 'lost' });
    // An EventSource does not say why it failed. If the session has ended, refetching it leads to the sign-in
    // page.
    refetch('session');
    reopenIn(RETRY_MS);
  };
  const resetSilenceTimer = (): void => {
    clearTimeout(timer);
    timer = window.setTimeout(onConnectionLost, SILENCE_MS);
  };
  const syncClock = (now: string): void => {
    syncedAt = performance.now();
    useConnection.setState({ status: 'live', now: Date.parse(now), heardAt: Date.parse(now) });
  };
  let publishedAt = 0;
  let publishTimer: number | undefined;
  const publish = (): void => {
    clearTimeout(publishTimer);
    [publishTimer, publishedAt] = [undefined, performance.now()];
    void mutate(FLEET, state, { revalidate: false });
  };
  const onDiff = (diff: Diff): void => {
    if (!state) return;
    state = applyDiff(state, diff);
    const wait =
      publishedAt + Math.min(BATCH_MS * (state.frontends.length - 1), MAX_BATCH_MS) - performance.now();
    if (wait > 0) publishTimer ??= window.setTimeout(publish, wait);
    else publish();
  };

  function open(): void {
    source?.close();
    const { source: opened, buffered } = acquireStream();
    source = opened;
    const on = <Name extends keyof StreamEvents>(
      name: Name,
      handle: (data: StreamEvents[Name]) => void,
    ): void =>
      opened.addEventListener(name, (event) => {
        resetSilenceTimer();
        handle(JSON.parse(event.data as string) as StreamEvents[Name]);
        if (document.hidden && name === 'snapshot') reopenIn(HIDDEN_RETRY_MS);
      });
    on('snapshot', ({ now, ...snapshot }) => {
      if (useConnection.getState().status !== 'connecting') refetch();
      state = snapshot;
      publish();
      syncClock(now);
      useConnection.setState({ demo: snapshot.frontends.some(({ demo }) => demo) });
    });
    on('diff', onDiff);
    on('changed', ({ topic }) => refetch(topic));
    on('ping', ({ now }) => syncClock(now));
    opened.onerror = onConnectionLost;
    resetSilenceTimer();
    for (const { type, data } of buffered.splice(0))
      opened.dispatchEvent(new MessageEvent(type, { data: data as string }));
  }

  const clock = setInterval(
    () => useConnection.setState(({ heardAt }) => ({ now: heardAt + performance.now() - syncedAt })),
    1000,
  );
  document.addEventListener('visibilitychange', open);
  open();
  return () => {
    document.removeEventListener('visibilitychange', open);
    clearInterval(clock);
    clearTimeout(publishTimer);
    clearTimeout(timer);
    source?.close();
  };
}

/** Called once, by the shell. */
export function useStream(): void {
  useEffect(() => subscribe(), []);
}

/**
 * Returns undefined until the first snapshot. A front end that the user may not change is marked read-only,
 * with the reason.
 */
export function useFrontends(): Frontend[] | undefined {
  const frontends = useSWR<FleetState>(FLEET, null, { compare: Object.is }).data?.frontends;
  const actor = useActor();
  return useMemo(
    () =>
      frontends?.map((frontend) => {
        const readOnly = actor && whyNotChange(actor, frontend);
        return readOnly ? { ...frontend, readOnly } : frontend;
      }),
    [frontends, actor],
  );
}

/** Returns a function that says why a front end's rows may be out of date, or null while they are current. */
export function useStaleness(): (frontend: Frontend) => string | null {
  const lost = useConnection(({ status }) => status === 'lost');
  const frontends = useFrontends();
  // The selector returns a string, so that clock ticks cause no render until the set of late front ends
  // changes.
  const late = useConnection(({ heardAt }) =>
    JSON.stringify(
      frontends
        ?.filter(
          ({ updatedAt, pollIntervalMs }) => heardAt - Date.parse(updatedAt ?? '') > pollIntervalMs + LATE_MS,
        )
        .map(({ name }) => name) ?? [],
    ),
  );
  return useCallback(
    ({ name, reachable, error }) => {
      if (lost) return 'Steelyard’s server does not answer. Reconnecting.';
      if (!reachable) return error?.message ?? 'It has not answered yet.';
      return late.includes(JSON.stringify(name)) ? 'It is slow to answer.' : null;
    },
    [lost, late],
  );
}
