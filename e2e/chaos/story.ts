/** Runs the story of one seed in a lab of its own. */
import { countChangedFactors } from './checks/factors';
import { OutageCheck } from './checks/outages';
import { checkRestored } from './checks/restored';
import { checkRollout } from './checks/rollouts';
import { checkSafe } from './checks/safe';
import { checkHolds } from './checks/successes';
import { WriteCheck } from './checks/writes';
import type { Context } from './context';
import { Evidence } from './evidence';
import { Ledger } from './ledger';
import { observe } from './observe';
import { perform } from './perform';
import { planSetup, planSteps } from './plan';
import { describeFault } from './report';
import { Rig } from './rig';
import type { Step } from './steps';
import { type Invariant, type Tally, Verdicts, Violation } from './verdicts';

export interface StoryOptions {
  seed: number;
  steps: number;
  /** Another build's steelyard.mjs. */
  command?: string;
  /** Judges this invariant alone, so that a fault against another does not end the story first. */
  only?: Invariant;
}

export interface StoryResult {
  /** How many steps ran, including one that found a fault. */
  steps: number;
  seconds: number;
  tally: Tally;
  /** The invariant is undefined if the story could not go on, as when Steelyard crashes. */
  fault?: { invariant: Invariant | undefined; report: string };
}

async function createContext(rig: Rig, verdicts: Verdicts): Promise<Context> {
  const context: Context = {
    rig,
    verdicts,
    ledger: new Ledger(rig.backends),
    evidence: new Evidence(rig),
    seen: await observe(rig),
    async check() {
      context.seen = await observe(rig);
      context.evidence.update(context.seen);
      await Promise.all(context.seen.maintenance.map((claim) => checkSafe(context, claim)));
      await checkRollout(context);
      countChangedFactors(context);
      writes.run();
      checkHolds(context);
      await checkRestored(context);
      await outages.run();
    },
    steelyardKilled() {
      context.evidence.steelyardKilled();
      outages.steelyardKilled();
    },
  };
  const writes = new WriteCheck(context);
  const outages = new OutageCheck(context);
  return context;
}

async function recentAudit({ steelyard }: Rig): Promise<string[]> {
  const { entries = [] } = await steelyard.get('audit?limit=12').catch(() => ({}));
  return entries
    .toReversed()
    .map(({ at, who, action, node, frontend, member, after, outcome, message }: Record<string, string>) =>
      [at!.slice(11, 23), who, action, node, frontend, member, JSON.stringify(after), outcome, message]
        .filter(Boolean)
        .join(' '),
    );
}

export async function runStory(options: StoryOptions): Promise<StoryResult> {
  const start = performance.now();
  const verdicts = new Verdicts(options.only);
  const rig = await Rig.reserve(planSetup(options.seed), options.command);
  const taken: { step: Step; at: Date }[] = [];
  let fault: StoryResult['fault'];
  try {
    await rig.start();
    const context = await createContext(rig, verdicts);
    for (const step of planSteps(options.seed, options.steps)) {
      taken.push({ step, at: new Date() });
      await perform(context, step);
      await context.check();
    }
  } catch (error) {
    const details = { options, taken, error, audit: await recentAudit(rig), output: rig.steelyard.output };
    fault = {
      invariant: error instanceof Violation ? error.invariant : undefined,
      report: describeFault(details),
    };
  } finally {
    await rig.stop();
  }
  return { steps: taken.length, seconds: (performance.now() - start) / 1000, tally: verdicts.tally, fault };
}
