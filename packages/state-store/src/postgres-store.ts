import type { Logger, Store } from '@onceward/core'
import { checkStore } from './checks/check-store.ts'
import { Database } from './connection/database.ts'
import { managerOf } from './manage/manager.ts'
import { migrationScript } from './migrations/script.ts'
import { Overview } from './overview/overview.ts'
import { checkReplicationAtStart } from './replication/check-at-start.ts'
import { openScratchFile } from './scratch-file.ts'
import { sessionOf } from './session.ts'
import {
  checkConnection,
  type PostgresConnection,
  type PostgresStoreOptions,
  settingsOf,
} from './settings/options.ts'
import type { Access } from './sql/access.ts'
import { writeStatus } from './sql/write-status.ts'

const overviews = new WeakMap<Store, () => Overview>()

/**
 * Keeps offsets, state and dead letters in PostgreSQL, in the transaction that writes the output.
 * `undefined` is refused only at the start, so a test can import a pipeline with no `DATABASE_URL` set.
 *
 * @example
 * ```ts
 * import { pipeline } from '@onceward/core'
 * import { postgresStore } from '@onceward/state-store'
 *
 * const store = postgresStore(process.env.DATABASE_URL, {
 *   setup: (trx) => trx.raw('CREATE TABLE IF NOT EXISTS balances (account text PRIMARY KEY, cents bigint)'),
 * })
 * const app = pipeline('balances', { store })
 * ```
 */
export function postgresStore(
  connection: PostgresConnection | undefined,
  options: PostgresStoreOptions = {},
): Store {
  if (connection) checkConnection(connection)
  const settings = settingsOf(options)
  const { schema, scratch } = settings
  const connect = (): Database => new Database(checkConnection(connection), schema)
  const accessOf = ({ pipeline, logger }: { pipeline: string; logger: Logger }): Access => ({
    database: connect(),
    settings,
    scope: { schema, pipeline },
    logger,
  })
  const started = new Set<string>()
  const store: Store = {
    open({ sources, outputs, timeoutMs, ...context }) {
      const access = accessOf(context)
      const checkReplication = async (): Promise<void> => {
        if (!started.has(context.pipeline)) await checkReplicationAtStart(access, { sources, outputs })
        started.add(context.pipeline)
      }
      return sessionOf(access, { outputs, timeoutMs, checkReplication })
    },
    capabilities: {
      transactions: true,
      administration: {
        hasSetup: settings.setup !== undefined,
        check: (context, connectors) => checkStore(connect(), settings, connectors, context),
        migrationSql: (role) => migrationScript(schema, role),
        manage: (context) => managerOf(accessOf(context)),
      },
      scratchFile: scratch && (() => openScratchFile(scratch)),
      statusLog(pipeline) {
        const database = connect()
        return {
          write: (report) => writeStatus(database, { schema, pipeline }, report),
          close: () => database.close(),
        }
      },
    },
  }
  overviews.set(store, () => new Overview(connect, schema))
  return store
}

/** A read-only view of a store's pipelines, or `undefined` if it is not from `postgresStore()`. Close it after use. */
export function overviewOf(store: Store): Overview | undefined {
  return overviews.get(store)?.()
}
