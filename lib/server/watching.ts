/** History, the timeline and alerts: they listen to the core, and nothing in the core depends on them. */
import { Alerter } from './alerts/alerter';
import { alertRoutes } from './alerts/routes';
import type { Core, Feature } from './core';
import { Incidents } from './events/incidents';
import { Narrator } from './events/narrator';
import { eventRoutes } from './events/routes';
import { Timeline } from './events/timeline';
import { Recorder } from './history/recorder';
import { historyRoutes } from './history/routes';

export function createWatching(core: Core): Feature {
  const { fleet, store, stream, log } = core;
  const recorder = new Recorder(core);
  const timeline = new Timeline(store, log);
  const incidents = new Incidents(fleet, recorder, timeline);
  const alerter = new Alerter(core, incidents);
  new Narrator(core, timeline).listen();
  timeline.changed.on(() => stream.announce('events'));
  return {
    routes: [...historyRoutes(fleet, recorder), ...eventRoutes(fleet, timeline), ...alertRoutes(alerter)],
    stop() {
      alerter.stop();
      incidents.stop();
      recorder.stop();
      timeline.flush();
    },
  };
}
