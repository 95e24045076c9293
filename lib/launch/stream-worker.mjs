/** Next's bundler tells a worker's URL only to its own scripts, and the page starts this worker before those load. */
import { fileURLToPath } from 'node:url';

/**
 * The path that `lib/client/stream/worker-name.ts` asks for, below the base path.
 * @param {string} build
 * @returns {string}
 */
export function streamWorkerPath(build) {
  return `/_next/static/workers/stream-${build}.js`;
}

/**
 * @param {string} basePath
 * @returns {Promise<string>}
 */
export async function bundleStreamWorker(basePath) {
  const { build } = await import('esbuild');
  const { outputFiles } = await build({
    absWorkingDir: fileURLToPath(new URL('../..', import.meta.url)),
    entryPoints: ['lib/client/stream/worker.ts'],
    define: { 'process.env.STEELYARD_BASE_PATH': JSON.stringify(basePath) },
    bundle: true,
    minify: true,
    target: 'es2022',
    write: false,
  });
  return outputFiles.map(({ text }) => text).join('');
}
