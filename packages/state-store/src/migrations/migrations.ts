import { NO_EPOCH } from '@onceward/core/internal'
import { initial } from './001-initial.ts'
import { leases } from './002-leases.ts'

/** In order. A released migration never changes: docs/store.md says how to add one. */
export const MIGRATIONS = new Map([
  ['001-initial', initial],
  ['002-leases', leases],
])

/** These add only tables that workers use, so commands and the console can read a schema that still lacks them. */
export const NOT_NEEDED_TO_READ: ReadonlySet<string> = new Set(['002-leases'])

/** Each schema has its own, so that a change that waits holds up no pipeline in another. */
export const schemaLock = (schema: string): string =>
  `pg_advisory_xact_lock(hashtextextended('onceward schema changes ${schema}', 0))`

/**
 * The fence of a command, for every pipeline at once. It waits for commits in flight and fails all later ones, so a
 * worker of an earlier version has to claim again, and then finds the schema too new.
 */
const endAllLeases = (schema: string, hasLeases: boolean): string => `
LOCK TABLE "${schema}".pipelines, "${schema}".offsets IN EXCLUSIVE MODE;
UPDATE "${schema}".pipelines SET revision = revision + 1;
UPDATE "${schema}".offsets SET epoch = ${NO_EPOCH};
${hasLeases ? `UPDATE "${schema}".leases SET ended_at = now() WHERE ended_at IS NULL;\n` : ''}`

/** What is run for each migration, by a worker and by the printed script alike. */
export const stepsOf = (schema: string): { readonly name: string; readonly sql: string }[] =>
  [...MIGRATIONS].map(([name, sql], index) => ({
    name,
    sql: `${index > 0 ? endAllLeases(schema, index > 1) : ''}${sql(schema)}`.trim(),
  }))
