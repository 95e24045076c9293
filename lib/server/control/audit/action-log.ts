/**
 * Reads the audit log by action. An action has the id of its first entry, so it keeps its place in the log
 * however many entries join it later, and no page splits or repeats it.
 */
import { type AuditFilter, type AuditQuery, OUTCOMES_WORST_FIRST } from '@/lib/model/audit';
import type {
  ActionEntries,
  ActionEntriesQuery,
  AuditAction,
  AuditActionPage,
  Names,
} from '@/lib/model/audit-actions';
import type { Settings } from '@/lib/model/targets';
import { ApiError } from '@/lib/server/base/errors';
import type { Store } from '@/lib/server/base/store/store';
import { ACTION_ID, type Condition, ENTRY_COLUMNS, type Row, conditionOf, toEntry } from './rows';

/** SQLite runs on the thread that polls Apache, so one request searches only this many entries. */
export const MAX_SEARCHED = 100_000;
/** A page ends early once its actions have this many entries between them. */
const MAX_SUMMED = 10_000;
const MAX_NAMES = 4;

const OF_ACTION = `FROM audit INDEXED BY audit_action WHERE ${ACTION_ID} = ?`;
const IS_WRITE = 'frontend IS NOT NULL';

type Totals = Pick<AuditAction, 'entries' | 'writes' | 'matchingWrites'> &
  Record<'frontends' | 'kinds' | 'automatic', string>;
type Targets = Record<'subjects' | 'members' | 'balancers' | 'befores' | 'afters', string>;

function listOfJson(json: string): string[] {
  return (JSON.parse(json) as (string | null)[]).filter((name) => name !== null);
}

function namesOf(json: string): Names {
  const names = listOfJson(json);
  return { first: names.slice(0, MAX_NAMES), count: names.length };
}

function sharedSettings(json: string): Settings {
  const [first = {}, ...others] = listOfJson(json).map((one) => JSON.parse(one) as Settings);
  return Object.fromEntries(
    Object.entries(first).filter(([name, value]) => others.every((other) => other[name] === value)),
  );
}

export class ActionLog {
  constructor(private readonly store: Store) {}

  /** An action is listed, whole, if any of its entries matches. */
  list(query: AuditQuery): AuditActionPage {
    const condition = conditionOf(query);
    const { oldest, newest } = this.#span(query);
    const top = Math.min(newest + 1, query.before ?? Infinity);
    const bottom = Math.max(oldest, top - MAX_SEARCHED);
    const ids = this.store.all<{ actionId: number }>(
      `SELECT DISTINCT ${ACTION_ID} AS actionId FROM audit INDEXED BY audit_action
       WHERE ${ACTION_ID} >= ? AND ${ACTION_ID} < ? AND ${condition.sql} ORDER BY ${ACTION_ID} DESC LIMIT ?`,
      bottom,
      top,
      ...condition.params,
      query.limit + 1,
    );
    const actions: AuditAction[] = [];
    let summed = 0;
    for (const { actionId } of ids) {
      if (actions.length === query.limit || summed >= MAX_SUMMED)
        return { actions, next: actionId + 1, searchedTo: null };
      const action = this.#sumUp(actionId, condition);
      actions.push(action);
      summed += action.entries;
    }
    if (bottom <= oldest) return { actions, next: null, searchedTo: null };
    const last = this.store.get<{ at: string }>(
      'SELECT at FROM audit WHERE id >= ? ORDER BY id LIMIT 1',
      bottom,
    );
    return { actions, next: bottom, searchedTo: last?.at ?? null };
  }

  entries(id: number, query: ActionEntriesQuery): ActionEntries {
    if (!this.store.get(`SELECT 1 ${OF_ACTION} LIMIT 1`, id))
      throw new ApiError(404, 'not_found', 'There is no such action. GET /api/v1/audit/actions lists them.');
    const { sql, params } = conditionOf(query);
    const problems = query.only === 'problems' ? "AND outcome NOT IN ('done', 'observed')" : '';
    const selected = `${OF_ACTION} AND ${sql} ${problems}`;
    const rows = this.store.all<Row>(
      `SELECT ${ENTRY_COLUMNS} ${selected} ORDER BY id LIMIT ? OFFSET ?`,
      id,
      ...params,
      query.limit,
      query.offset,
    );
    const counted = this.store.get<{ total: number }>(`SELECT count(*) AS total ${selected}`, id, ...params);
    return { entries: rows.map(toEntry), total: counted?.total ?? 0 };
  }

  /** The ids between which the search runs. A range of time goes straight to the actions that have entries in it. */
  #span({ from, to }: AuditFilter): { oldest: number; newest: number } {
    const { sql, params } = conditionOf({ from, to });
    const span = this.store.get<Record<'oldest' | 'newest', number | null>>(
      params.length > 0
        ? `SELECT min(${ACTION_ID}) AS oldest, max(${ACTION_ID}) AS newest FROM audit INDEXED BY audit_time WHERE ${sql}`
        : 'SELECT (SELECT min(id) FROM audit) AS oldest, (SELECT max(id) FROM audit) AS newest',
      ...params,
    );
    return { oldest: span?.oldest ?? 0, newest: span?.newest ?? 0 };
  }

  #sumUp(id: number, { sql, params }: Condition): AuditAction {
    const { store } = this;
    const first = toEntry(store.get<Row>(`SELECT ${ENTRY_COLUMNS} FROM audit WHERE id = ?`, id) as Row);
    const { frontends, kinds, automatic, ...counts } = store.get<Totals>(
      `SELECT count(*) AS entries, count(frontend) AS writes,
         count(frontend) FILTER (WHERE ${sql}) AS matchingWrites,
         json_group_array(DISTINCT frontend) AS frontends, json_group_array(DISTINCT action) AS kinds,
         json_group_array(DISTINCT action) FILTER (WHERE via = 'steelyard') AS automatic ${OF_ACTION}`,
      ...params,
      id,
    ) as Totals;
    // A maintenance is about the nodes that its steps name, though its warm-up writes to their peers as well.
    const targets = store.get<Targets>(
      `SELECT json_group_array(DISTINCT coalesce(node, member, worker)) AS subjects,
         json_group_array(DISTINCT coalesce(member, worker)) AS members,
         json_group_array(DISTINCT balancer) AS balancers, json_group_array(DISTINCT before) AS befores,
         json_group_array(DISTINCT after) AS afters ${OF_ACTION} AND (${IS_WRITE}) = ?`,
      id,
      Number(first.frontend !== null),
    ) as Targets;
    const outcomes = store.all<Pick<AuditAction, 'outcome' | 'message'> & { count: number }>(
      `SELECT outcome, count(frontend) AS count, max(message) AS message ${OF_ACTION} GROUP BY outcome`,
      id,
    );
    const [worst] = OUTCOMES_WORST_FIRST.flatMap((name) =>
      outcomes.filter(({ outcome }) => outcome === name),
    );
    const outcome = worst?.outcome ?? first.outcome;
    return {
      id,
      first,
      ...counts,
      outcome,
      outcomes: Object.fromEntries(outcomes.map((one) => [one.outcome, one.count])),
      message: outcome === first.outcome ? first.message : (worst?.message ?? null),
      kinds: listOfJson(kinds),
      automatic: listOfJson(automatic),
      frontends: namesOf(frontends),
      subjects: namesOf(targets.subjects),
      members: namesOf(targets.members),
      balancers: namesOf(targets.balancers),
      before: sharedSettings(targets.befores),
      after: sharedSettings(targets.afters),
    };
  }
}
