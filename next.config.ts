import type { NextConfig } from 'next';

/** A build has a placeholder, which the server replaces with its base path. `npm run dev` knows the path already. */
const basePath = process.env.STEELYARD_DEV_BASE_PATH ?? '/__steelyard_base__';

const config: NextConfig = {
  // Steelyard's own server serves the pages beside its API; docs/architecture.md says why.
  output: 'export',
  assetPrefix: basePath,
  // The scripts in lib/launch name the build, which is part of the URL of the stream's worker.
  env: { STEELYARD_BASE_PATH: basePath, STEELYARD_BUILD: process.env.STEELYARD_BUILD ?? '' },
  // Under a base path, the overview's data would otherwise be asked for beside that path, not in it.
  skipTrailingSlashRedirect: true,
  // `npm test` runs the type checker; a first start should not wait for it.
  typescript: { ignoreBuildErrors: true },
  turbopack: { root: import.meta.dirname },
  // `next dev` would otherwise write files of its own into the checkout.
  agentRules: false,
  experimental: {
    agentUpgrade: false,
    // A browser has six connections, and a page with many small scripts waits for those.
    turbopackChunking: { minChunkSize: 100_000, maxMergeChunkSize: 200_000 },
  },
};

export default config;
