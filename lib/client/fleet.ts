/** The live state: the stream writes it into SWR's cache, and components read it from there. */
import { useCallback, useEffect, useMemo } from 'react';
import useSWR, { mutate } from 'swr';
import { create } from 'zustand';
import { LATE_MS } from '@/lib/model/constants';
import { type Diff, type StreamEvents, applyDiff } from '@/lib/model/diff';
import { whyNotChange } from '@/lib/model/permissions';
import type { FleetState, Frontend } from '@/lib/model/state';
import { takeStream } from './early-stream';
import { useActor } from './session';

const FLEET = ['fleet'];
/** Three missed pings. */
const SILENCE_MS = 6500;
const RETRY_MS = 1000;
/** A browser has six connections for all its tabs, so a hidden tab only drops in for a snapshot. */
const HIDDEN_RETRY_MS = 10_000;

/** Each front end sends its own diffs, so with many they are drawn together: this long for each further one. */
const GATHER_MS = 15;
const MAX_GATHER_MS = 700;

interface Connection {
  status: 'connecting' | 'live' | 'lost';
  /** The server's clock, to the second: ages do not depend on the browser's. */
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

function follow(): () => void {
  let source: EventSource | undefined;
  let state: FleetState | undefined;
  let timer: number | undefined;
  let heardClock = 0;

  const reopenIn = (ms: number): void => {
    source?.close();
    clearTimeout(timer);
    timer = window.setTimeout(open, ms);
  };
  const lose = (): void => {
    useConnection.setState({ status: 'lost' });
    // An EventSource does not say why it failed; this leads to the sign-in page if that is why.
    refetch('session');
    reopenIn(RETRY_MS);
  };
  const expectMore = (): void => {
    clearTimeout(timer);
    timer = window.setTimeout(lose, SILENCE_MS);
  };
  const hear = (now: string): void => {
    heardClock = performance.now();
    useConnection.setState({ status: 'live', now: Date.parse(now), heardAt: Date.parse(now) });
  };
  let drawnAt = 0;
  let drawing: number | undefined;
  const draw = (): void => {
    clearTimeout(drawing);
    [drawing, drawnAt] = [undefined, performance.now()];
    void mutate(FLEET, state, { revalidate: false });
  };
  const take = (diff: Diff): void => {
    if (!state) return;
    state = applyDiff(state, diff);
    const wait =
      drawnAt + Math.min(GATHER_MS * (state.frontends.length - 1), MAX_GATHER_MS) - performance.now();
    if (wait > 0) drawing ??= window.setTimeout(draw, wait);
    else draw();
  };

  function open(): void {
    source?.close();
    const { source: opened, heard } = takeStream();
    source = opened;
    const on = <Name extends keyof StreamEvents>(
      name: Name,
      handle: (data: StreamEvents[Name]) => void,
    ): void =>
      opened.addEventListener(name, (event) => {
        expectMore();
        handle(JSON.parse(event.data as string) as StreamEvents[Name]);
        if (document.hidden && name === 'snapshot') reopenIn(HIDDEN_RETRY_MS);
      });
    on('snapshot', ({ now, ...snapshot }) => {
      if (useConnection.getState().status !== 'connecting') refetch();
      state = snapshot;
      draw();
      hear(now);
      useConnection.setState({ demo: snapshot.frontends.some(({ demo }) => demo) });
    });
    on('diff', take);
    on('changed', ({ topic }) => refetch(topic));
    on('ping', ({ now }) => hear(now));
    opened.onerror = lose;
    expectMore();
    for (const { type, data } of heard.splice(0))
      opened.dispatchEvent(new MessageEvent(type, { data: data as string }));
  }

  const clock = setInterval(
    () => useConnection.setState(({ heardAt }) => ({ now: heardAt + performance.now() - heardClock })),
    1000,
  );
  document.addEventListener('visibilitychange', open);
  open();
  return () => {
    document.removeEventListener('visibilitychange', open);
    clearInterval(clock);
    clearTimeout(drawing);
    clearTimeout(timer);
    source?.close();
  };
}

/** Called once, by the shell. */
export function useStream(): void {
  useEffect(() => follow(), []);
}

/** Undefined until the first snapshot. A front end that this person may not change is read-only, with that as the reason. */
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

/** Gives, for a front end, why its rows may no longer be true; null while they are current. */
export function useStaleness(): (frontend: Frontend) => string | null {
  const lost = useConnection(({ status }) => status === 'lost');
  const frontends = useFrontends();
  // One string, so that the clock renders nothing until somebody becomes late.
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
