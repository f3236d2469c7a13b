import type { Store } from '@onceward/core'
import { Database } from './connection/database.ts'
import { PostgresManager } from './manage/manager.ts'
import { checkConnection, type PostgresConnection, type PostgresStoreOptions, settingsOf } from './options.ts'
import { PostgresSession } from './session.ts'

/**
 * Keeps offsets, state and dead letters in PostgreSQL, in the transaction that writes the output.
 * `undefined` is refused only at the start, so a test can import a pipeline with no `DATABASE_URL` set.
 */
export function postgresStore(
  connection: PostgresConnection | undefined,
  options: PostgresStoreOptions = {},
): Store {
  if (connection) checkConnection(connection)
  const settings = settingsOf(options)
  const connect = (): Database => new Database(checkConnection(connection), settings.schema)
  return {
    open: ({ pipeline, logger }) => new PostgresSession(connect(), settings, pipeline, logger),
    manage: ({ pipeline, logger }) => new PostgresManager(connect(), settings, pipeline, logger),
  }
}
