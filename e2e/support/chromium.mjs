import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** STEELYARD_CHROMIUM, or else the first Chromium or Chrome on the PATH. */
export function findChromium() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const candidates = ['chromium', 'chromium-browser', 'google-chrome'].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  return process.env.STEELYARD_CHROMIUM ?? candidates.find((path) => existsSync(path));
}

export const launchOptions = {
  executablePath: findChromium(),
  args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--no-proxy-server'],
};
