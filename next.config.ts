import type { NextConfig } from 'next';
import { BASE_PATH } from './lib/client/paths';

const config: NextConfig = {
  // Steelyard's own server serves the pages beside its API; docs/architecture.md says why.
  output: 'export',
  assetPrefix: BASE_PATH,
  // Under a base path, the overview's data would otherwise be asked for beside that path, not in it.
  skipTrailingSlashRedirect: true,
  // `npm test` runs the type checker; a first start should not wait for it.
  typescript: { ignoreBuildErrors: true },
  turbopack: { root: import.meta.dirname },
};

export default config;
