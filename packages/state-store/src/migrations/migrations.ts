import { NO_EPOCH } from '@onceward/core/internal'
import { initial } from './001-initial.ts'
import { leases } from './002-leases.ts'
import { segments } from './003-segments.ts'

/** In order. A released migration never changes: docs/store.md says how to add one. */
export const MIGRATIONS = new Map([
  ['001-initial', initial],
  ['002-leases', leases],
  ['003-segments', segments],
])

/** These add only tables that workers use, so commands and the console can read a schema that still lacks them. */
export const NOT_NEEDED_TO_READ: ReadonlySet<string> = new Set(['002-leases', '003-segments'])

/** The lock for changes to a schema. Each schema has its own, so that waiting for it holds up no other schema. */
export const schemaLock = (schema: string): string =>
  `pg_advisory_xact_lock(hashtextextended('onceward schema changes ${schema}', 0))`

/**
 * SQL that fences every pipeline's workers, as a command does for one. It waits for commits in flight and fails all
 * later ones. A worker of an earlier version then has to claim again, and finds that the schema is too new.
 */
const endAllLeases = (schema: string, hasLeases: boolean): string => `
LOCK TABLE "${schema}".pipelines, "${schema}".offsets IN EXCLUSIVE MODE;
UPDATE "${schema}".pipelines SET revision = revision + 1;
UPDATE "${schema}".offsets SET epoch = ${NO_EPOCH};
${hasLeases ? `LOCK TABLE "${schema}".lease_writes IN EXCLUSIVE MODE;\nUPDATE "${schema}".leases SET ended_at = now() WHERE ended_at IS NULL;\n` : ''}`

/** What is run for each migration, by a worker and by the printed script alike. */
export const stepsOf = (schema: string): { readonly name: string; readonly sql: string }[] =>
  [...MIGRATIONS].map(([name, sql], index) => ({
    name,
    sql: `${index > 0 ? endAllLeases(schema, index > 1) : ''}${sql(schema)}`.trim(),
  }))
