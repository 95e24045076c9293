/** Serves Next's static export, under whatever base path was chosen at start. */
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { extname, join, relative, sep } from 'node:path';
import { gzipSync } from 'node:zlib';

/** next.config.ts builds with this in place of the base path. */
const BASE_PLACEHOLDER = '/__steelyard_base__';

const TEXT_TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.txt': 'text/plain',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
};
const BINARY_TYPES: Record<string, string> = {
  '.woff2': 'font/woff2',
  '.png': 'image/png',
  '.ico': 'image/x-icon',
};

interface Asset {
  body: Buffer<ArrayBuffer>;
  gzipped?: Buffer<ArrayBuffer>;
  headers: Record<string, string>;
}

/** A worker obeys the policy that came with its own script, not that of the page. */
export const WORKER_POLICY = "default-src 'none'; connect-src 'self'; frame-ancestors 'none'";

/** Allows this page's own inline scripts by their hashes, and no others. */
function contentSecurityPolicy(html: string): string {
  const hashes = [...html.matchAll(/<script(?![^>]*\ssrc=)[^>]*>(.*?)<\/script>/gs)].map(
    ([, script = '']) => `'sha256-${createHash('sha256').update(script).digest('base64')}'`,
  );
  return [
    "default-src 'none'",
    "connect-src 'self'",
    "font-src 'self'",
    `script-src 'self' ${hashes.join(' ')}`,
    "style-src 'self'",
    "img-src 'self' data:",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
  ].join('; ');
}

/** Normalises a path, so that the role check and the file lookup use the same spelling. */
export function pagePathOf(path: string): string {
  return path
    .replace(/%[\da-f]{2}/gi, (escape) => String.fromCharCode(parseInt(escape.slice(1), 16)))
    .replace(/(?<=.)\/$/, '');
}

export interface Pages {
  readonly methods: string[];
  /** `path` has been through `pagePathOf`, and has no base path. */
  serve(path: string, request: Request, statusIfFound?: number): Response | Promise<Response>;
}

export class StaticPages implements Pages {
  readonly methods = ['GET', 'HEAD'];
  /**
   * The files by URL path. Only files that were listed at startup can be served, so no path can lead out of
   * the folder.
   */
  readonly #files = new Map<string, string>();
  readonly #assets = new Map<string, Asset>();

  constructor(
    dir: string | undefined,
    private readonly basePath: string,
  ) {
    if (dir === undefined || !existsSync(dir)) return;
    for (const entry of readdirSync(dir, { recursive: true, withFileTypes: true })) {
      if (!entry.isFile()) continue;
      const file = join(entry.parentPath, entry.name);
      const path = `/${relative(dir, file).replaceAll(sep, '/')}`;
      this.#files.set(path.replace(/(index)?\.html$/, ''), file);
    }
  }

  serve(wanted: string, request: Request, statusIfFound: number = 200): Response {
    const found = this.#files.has(wanted);
    const asset = this.#load(found ? wanted : '/404');
    if (!asset) return new Response('The pages have not been built. Run "npm run build".\n', { status: 404 });
    const status = found ? statusIfFound : 404;
    return asset.gzipped && /\bgzip\b/.test(request.headers.get('accept-encoding') ?? '')
      ? new Response(asset.gzipped, { status, headers: { ...asset.headers, 'content-encoding': 'gzip' } })
      : new Response(asset.body, { status, headers: { ...asset.headers } });
  }

  #load(path: string): Asset | undefined {
    const file = this.#files.get(path);
    if (file === undefined) return undefined;
    let asset = this.#assets.get(path);
    if (!asset) this.#assets.set(path, (asset = this.#read(path, file)));
    return asset;
  }

  #read(path: string, file: string): Asset {
    const extension = extname(file);
    const textType = TEXT_TYPES[extension];
    const headers: Record<string, string> = {
      'content-type': textType
        ? `${textType}; charset=utf-8`
        : (BINARY_TYPES[extension] ?? 'application/octet-stream'),
      'cache-control': path.startsWith('/_next/static/') ? 'public, max-age=31536000, immutable' : 'no-cache',
      vary: 'accept-encoding',
    };
    if (!textType) return { body: readFileSync(file), headers };
    const text = readFileSync(file, 'utf8').replaceAll(BASE_PLACEHOLDER, this.basePath);
    if (extension === '.html') headers['content-security-policy'] = contentSecurityPolicy(text);
    if (path.startsWith('/_next/static/workers/')) headers['content-security-policy'] = WORKER_POLICY;
    return { body: Buffer.from(text), gzipped: gzipSync(text), headers };
  }
}
