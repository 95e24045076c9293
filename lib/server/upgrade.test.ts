import { join } from 'node:path';
import Database from 'libsql';
import { expect, test } from 'vitest';
import { appWith, quietDemo, scratch } from '@/lib/server/testing/app';
import { MIGRATIONS } from './base/store/migrations';
import { DATA_FILE } from './base/store/store';

test.each(MIGRATIONS.map((_, index) => index + 1))(
  'data of version %i opens whole, and its hold is put back',
  async (version) => {
    const [dir, { url }] = [scratch(), await quietDemo()];
    const old = new Database(join(dir, DATA_FILE));
    old.exec(`${MIGRATIONS.slice(0, version).join('')} PRAGMA user_version = ${version};
    INSERT INTO audit (id, at, who, via, action, frontend, balancer, member, worker, node, reason, before, after, outcome, message) VALUES (7, '2026-01-01T00:00:00.000Z', 'ops', 'local', 'change', 'web', 'shop', 'node1', NULL, 'node1', 'why', '{}', '{"activation":"stopped"}', 'done', NULL);
    INSERT INTO holds (id, frontend, ${version < 6 ? 'place' : 'endpoint'}, target, field, value, who, reason, since, generation) VALUES ('h', 'web', '${url}', '{"balancer":"shop","member":"node1"}', 'activation', '"stopped"', 'ops', 'why', '2026-01-01T00:00:00.000Z', 'old')`);
    old.close();
    const app = await appWith({ frontends: [{ name: 'web', url }] }, { dir });
    await expect
      .poll(async () => (await app.get('holds')).holds)
      .toMatchObject([{ id: 'h', by: 'ops', status: 'held' }]);
    expect((await app.get('audit')).entries.at(-1)).toMatchObject({
      id: 7,
      reason: 'why',
      after: { activation: 'stopped' },
    });
    expect(app.services.store.version).toBe(MIGRATIONS.length);
  },
);
