import { ESLint } from 'eslint';
import ts from 'typescript-eslint';
import { expect, test } from 'vitest';

const eslint = new ESLint({
  overrideConfig: ts.configs.disableTypeChecked,
  ruleFilter: ({ ruleId }) => ruleId.includes('no-restricted'),
});

test.each([
  ['lib/server/base/x.ts', "import type { A } from '@/lib/server/fleet/fleet';", 1],
  ['lib/server/control/holds/x.ts', "import type { A } from '@/lib/server/watch/events/timeline';", 1],
  ['lib/server/watch/x.ts', "import { A } from '@/lib/server/accounts/users';", 1],
  ['lib/server/fleet/x.ts', "import { A } from '../api/stream';", 1],
  ['lib/server/api/x.ts', "import { A } from '@/lib/server/app';", 1],
  ['lib/server/api/x.ts', "import { A } from '@/lib/server/control/audit/audit';", 0],
  ['lib/server/control/x.ts', "import type { Api } from '@/lib/server/api/routes';", 1],
  ['lib/client/x.ts', "import { allRoutes } from '@/lib/server/api/routes';", 1],
  ['lib/client/x.ts', "import type { Api } from '@/lib/server/api/routes';", 0],
  ['components/x.tsx', "pool.kind === 'jk';", 1],
  ['lib/review/x.ts', "switch (kind) { case 'proxy': }", 1],
  ['lib/cli/x.ts', "'proxy' !== kind;", 1],
  ['components/x.tsx', "actor.via === 'proxy';", 0],
  ['lib/drivers/x.ts', "kind === 'jk';", 0],
])('in %s, lint objects to %s %i times', async (filePath, code, errors) => {
  const [{ errorCount, fatalErrorCount }] = await eslint.lintText(code, { filePath });
  expect([errorCount, fatalErrorCount]).toEqual([errors, 0]);
});
