import { test } from 'vitest';
import { runStory } from '../chaos/story';

// These four have every combination of Tomcat managers and probes.
test.concurrent.for([1, 2, 3, 4])('random faults with seed %i break no promise', async (seed, { expect }) => {
  const { fault, steps } = await runStory({ seed, steps: 40 });
  expect([fault?.report, steps]).toEqual([undefined, 40]);
});

// These four begin with a rollout.
test.concurrent.for([5, 6, 7, 8])(
  'a rollout among faults with seed %i breaks no promise',
  async (seed, { expect }) => {
    const { fault, steps } = await runStory({ seed, steps: 24 });
    expect([fault?.report, steps]).toEqual([undefined, 24]);
  },
);
