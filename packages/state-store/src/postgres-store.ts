import type { Store } from '@onceward/core'
import { Database } from './connection/database.ts'
import { checkConnection, type PostgresConnection, type PostgresStoreOptions, settingsOf } from './options.ts'
import { PostgresSession } from './session.ts'

/**
 * Keeps offsets, state and dead letters in PostgreSQL, in the transaction that writes the output.
 * `undefined` is refused with a clear error, so `process.env.DATABASE_URL` can be passed as it is.
 */
export function postgresStore(
  connection: PostgresConnection | undefined,
  options: PostgresStoreOptions = {},
): Store {
  const target = checkConnection(connection)
  const settings = settingsOf(options)
  return {
    open: ({ pipeline, logger }) => new PostgresSession(new Database(target), settings, pipeline, logger),
  }
}
