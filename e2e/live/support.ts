import { onTestFinished } from 'vitest';
import { type LabOptions, startLab } from '../lab';

/** A lab for one test; without Tomcats unless it asks for them. */
export async function labWith(options: LabOptions = {}) {
  const lab = await startLab({ tomcats: 0, ...options });
  onTestFinished(() => lab.stop());
  return { ...lab, web: lab.httpds[0]! };
}
