/** The keys of the config file, taken from its schema so that a new key needs no entry here. */
import { z } from 'zod';
import { configSchema } from './schema';

function keysOf(schema: unknown): string[] {
  if (typeof schema !== 'object' || schema === null) return [];
  const own = 'properties' in schema ? Object.keys(schema.properties as object) : [];
  return [...own, ...Object.values(schema).flatMap(keysOf)];
}

/** At any level of the file. */
export const KNOWN_KEYS: ReadonlySet<string> = new Set(
  keysOf(z.toJSONSchema(configSchema, { io: 'input', unrepresentable: 'any' })),
);

const squeeze = (key: string): string => key.toLowerCase().replace(/[-_]/g, '');

/** The key that is meant by `readonly`, `read_only` or `ReadOnly`. */
export function knownKey(text: string): string | undefined {
  return [...KNOWN_KEYS].find((key) => squeeze(key) === squeeze(text));
}
