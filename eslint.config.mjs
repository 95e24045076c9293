import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import reactHooks from 'eslint-plugin-react-hooks';
import globals from 'globals';
import ts from 'typescript-eslint';

const TESTS = ['**/*.test.{ts,tsx}', '**/testing/**', 'e2e/**'];

/** Lets `files` import, of the project's own code, only their own folder and `allowed`. */
const layer = (files, allowed) => ({
  files,
  ignores: TESTS,
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            regex: `^@/(?!(${allowed.join('|')})(/|$))`,
            message: `This layer may import only ${allowed.join(', ')}.`,
          },
          {
            regex: '^\\.\\./',
            message: 'Import from another folder through @/, so that the layers can be checked.',
          },
        ],
      },
    ],
  },
});

const BROWSER = ['components', 'lib/client', 'lib/model', 'lib/format'];
const SERVER = ['lib/server', 'lib/drivers', 'lib/review', 'lib/model', 'lib/format'];

export default defineConfig(
  globalIgnores(['.next', 'out', 'dist', 'next-env.d.ts', 'test-results', 'playwright-report']),
  js.configs.recommended,
  ts.configs.strict,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    rules: {
      eqeqeq: ['error', 'smart'],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
    },
  },
  {
    files: ['{app,components,lib}/**/*.{ts,tsx}'],
    ignores: TESTS,
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
    },
  },
  { files: TESTS, rules: { '@typescript-eslint/no-non-null-assertion': 'off', 'no-empty-pattern': 'off' } },
  {
    files: ['{app,components,lib/client}/**/*.{ts,tsx}'],
    extends: [reactHooks.configs.flat.recommended],
    rules: { 'react-hooks/exhaustive-deps': 'error' },
  },
  layer(['app/**', 'components/**'], BROWSER),
  layer(['components/ui/**'], ['components/ui', 'lib/format']),
  layer(['lib/client/**'], ['lib/client', 'lib/model', 'lib/format']),
  layer(['lib/format/**'], ['lib/format']),
  layer(['lib/model/**'], ['lib/model', 'lib/format']),
  layer(['lib/drivers/**'], ['lib/drivers', 'lib/model', 'lib/format']),
  layer(['lib/review/**'], ['lib/review', 'lib/model', 'lib/format']),
  layer(['lib/demo/**'], ['lib/demo', 'lib/model']),
  layer(['lib/server/**'], SERVER),
  layer(['lib/cli/**'], [...SERVER, 'lib/cli', 'lib/demo', 'package.json']),
);
