import { ApiError } from '@/lib/server/errors';
import type { Route } from './route';

export interface Match {
  route: Route;
  param: (name: string) => string;
}

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    throw new ApiError(400, 'invalid', 'The path has a broken percent-escape.');
  }
}

/** Undefined when no route has this path. */
export function matchRoute(routes: readonly Route[], method: string, path: string): Match | undefined {
  const segments = path.split('/');
  const candidates = routes.filter((route) => {
    const parts = route.path.split('/');
    return (
      parts.length === segments.length &&
      parts.every((part, index) => (part.startsWith('{') ? segments[index] : part === segments[index]))
    );
  });
  if (candidates.length === 0) return undefined;
  const route = candidates.find((candidate) => candidate.method === (method === 'HEAD' ? 'GET' : method));
  if (!route) {
    throw new ApiError(
      405,
      'method_not_allowed',
      `Use ${candidates.map((candidate) => candidate.method).join(' or ')} here.`,
    );
  }
  return { route, param: (name) => decode(segments[route.path.split('/').indexOf(`{${name}}`)] ?? '') };
}
