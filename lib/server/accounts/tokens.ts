import type { NewToken, Tokens as TokenList } from '@/lib/model/accounts';
import type { Actor } from '@/lib/model/session';
import { ApiError } from '@/lib/server/base/errors';
import { type Store, storable } from '@/lib/server/base/store/store';
import type { Audit, Author } from '@/lib/server/control/audit/audit';
import { type WithStoredGroups, grantAsSettings, storedGrant, withGroups } from './grants';
import { digest, newSecret } from './secrets';

export class Tokens {
  constructor(
    private readonly store: Store,
    private readonly audit: Audit,
  ) {}

  list(): TokenList['tokens'] {
    return this.store
      .all<WithStoredGroups<TokenList['tokens'][number]>>(
        'SELECT name, role, groups, createdAt, createdBy, expiresAt FROM tokens ORDER BY name',
      )
      .map(withGroups);
  }

  /** Returns the token, of which only a hash is stored. Its prefix lets secret scanners recognise it. */
  add({ name, days, ...grant }: NewToken, by: Author): string {
    const { role, groups } = storedGrant(grant);
    const token = `sty_${newSecret()}`;
    const expiresAt = days ? new Date(Date.now() + days * 86_400_000).toISOString() : null;
    this.store.transaction(() => {
      const row = [name, digest(token), role, groups, new Date().toISOString(), by.name, expiresAt];
      if (this.store.run('INSERT OR IGNORE INTO tokens VALUES (?, ?, ?, ?, ?, ?, ?)', ...row).changes === 0)
        throw new ApiError(
          409,
          'conflict',
          `There is already a token named "${name}". Revoke it, or choose another name.`,
        );
      this.audit.record({
        by,
        action: 'token.add',
        outcome: 'done',
        after: { token: name, ...grantAsSettings(grant) },
      });
    });
    return token;
  }

  remove(name: string, by: Author): void {
    this.store.transaction(() => {
      if (this.store.run('DELETE FROM tokens WHERE name = ?', storable(name)).changes === 0)
        throw new ApiError(404, 'not_found', `There is no token named "${name}".`);
      this.audit.record({ by, action: 'token.remove', outcome: 'done', before: { token: name } });
    });
  }

  identify(token: string): Actor | null {
    const row = this.store.get<WithStoredGroups<Omit<Actor, 'via'>>>(
      'SELECT name, role, groups FROM tokens WHERE hash = ? AND coalesce(expiresAt > ?, 1)',
      digest(token),
      new Date().toISOString(),
    );
    return row ? { ...withGroups(row), via: 'token' } : null;
  }
}
