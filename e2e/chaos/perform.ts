/** Carries out one step. A step that has nothing to act on, such as the native page of a stopped httpd, does nothing. */
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../lab/processes';
import { editConfig, mend, reload, upset } from './apache';
import { calmDown } from './calm';
import type { Context } from './context';
import { askForMaintenance, changeRow, endMaintenance, startMaintenance } from './operators';
import {
  awaitSafeNode,
  awaitWarmUp,
  cancelWarmUps,
  restartNode,
  startRollout,
  steerRollout,
  takeNodeOver,
} from './releases';
import type { Step } from './steps';

async function killSteelyard(
  context: Context,
  { during, meanwhile }: Extract<Step, { do: 'kill Steelyard' }>,
) {
  const { rig } = context;
  const writes = () => rig.fronts.reduce((sum, { relay }) => sum + relay.writeCount, 0);
  const before = writes();
  let answered = !during;
  const asking =
    during &&
    askForMaintenance(context, during)
      .catch(() => undefined)
      .finally(() => (answered = true));
  await until('Steelyard to write or to answer', () => answered || writes() > before);
  await rig.steelyard.kill('SIGKILL');
  await asking;
  await Promise.all(rig.servingFronts.flatMap(({ relay }) => [...relay.writing]));
  context.steelyardKilled();
  for (const step of meanwhile) await perform(context, step);
  await rig.steelyard.start();
}

export async function perform(context: Context, step: Step): Promise<unknown> {
  const { rig, ledger } = context;
  const { visitors, slowMs } = rig;
  switch (step.do) {
    case 'start maintenance':
      return startMaintenance(context, step);
    case 'end maintenance':
      return endMaintenance(context, step.by, rig.backend(step.backend), step.warmUpSeconds);
    case 'start rollout':
      return startRollout(context, step);
    case 'steer rollout':
      return steerRollout(context, step);
    case 'restart node':
      return restartNode(context, step);
    case 'take node over':
      return takeNodeOver(context, step.by);
    case 'await safe node':
      return awaitSafeNode(context);
    case 'await warm-up':
      return awaitWarmUp(context);
    case 'cancel warm-up':
      return cancelWarmUps(context, step.by, context.seen.warmUps);
    case 'change row':
      return changeRow(context, step);
    case 'kill backends':
      return step.backends.forEach((name) => rig.backend(name).kill());
    case 'freeze backends':
      return step.backends.forEach((name) => rig.backend(name).freeze());
    case 'revive backends':
      return Promise.all(step.backends.map((name) => rig.backend(name).revive()));
    case 'send traffic': {
      // New visitors are joined by one for each backend, so that Apache tries them all.
      const targets = step.stickyTo ? [rig.backend(step.stickyTo)] : [undefined, undefined, ...rig.backends];
      return Promise.all(
        rig.servingFronts.flatMap((front) => targets.map((stickyTo) => visitors.send(front, { stickyTo }))),
      );
    }
    case 'send slow request': {
      const front = rig.front(step.server, step.kind);
      return front.serving && visitors.send(front, { stickyTo: rig.backend(step.backend), slowMs });
    }
    case 'wait':
      return sleep(step.ms);
    case 'reload':
      return Promise.all(
        step.servers.map(async (name) => {
          const server = rig.server(name);
          await reload(context, server);
          if (!step.slipTo) return;
          const stickyTo = rig.backend(step.slipTo);
          await Promise.all(rig.frontsOf(server).map((front) => visitors.send(front, { stickyTo, slowMs })));
        }),
      );
    case 'restart':
    case 'stop httpd': {
      const server = rig.server(step.server);
      await upset(context, server, () => server.stop());
      return step.do === 'restart' && reload(context, server);
    }
    case 'kill children': {
      const server = rig.server(step.server);
      return server.state === 'up' && upset(context, server, () => server.killChildren());
    }
    case 'freeze httpd':
      return rig.server(step.server).freeze();
    case 'cut control URL':
      return (rig.front(step.server, step.kind).relay.cut = step.how);
    case 'mend':
      return mend(context, rig.server(step.server));
    case 'edit config':
      return editConfig(
        context,
        step.servers.map((name) => rig.server(name)),
        step,
      );
    case 'set on native page': {
      const front = rig.front(step.server, step.kind);
      if (!front.serving) return;
      return front.disturb(async () => {
        for (const backend of step.backends.map((name) => rig.backend(name))) {
          ledger.changedNatively(front, backend);
          await front.setActivation(backend, step.activation);
        }
      });
    }
    case 'reset on jkstatus': {
      const front = rig.front(step.server, 'jk');
      return front.serving && front.disturb(() => front.resetCounters(), { losesCount: true });
    }
    case 'switch method on balancer-manager': {
      const front = rig.front(step.server, 'proxy');
      return front.serving && front.disturb(() => front.switchMethod(), { losesCount: true });
    }
    case 'kill Steelyard':
      return killSteelyard(context, step);
    case 'calm down':
      return calmDown(context, step.finishRollout);
  }
}
