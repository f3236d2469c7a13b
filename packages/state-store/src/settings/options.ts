import { type Duration, OncewardError } from '@onceward/core'
import {
  checkDuration,
  checkFunction,
  checkInteger,
  checkOptions,
  invalidOption,
} from '@onceward/core/internal'
import type { Knex } from 'knex'
import type { ClientConfig } from 'pg'

/** A URL, the options of a pg client, or your own knex instance, which stays yours to destroy. */
export type PostgresConnection = string | Omit<ClientConfig, 'pipeline'> | Knex

/** The options of `postgresStore()`. */
export interface PostgresStoreOptions {
  /** Holds Onceward's own tables. Default `'onceward'`. */
  readonly schema?: string
  /** Runs after each claim, one worker of the schema at a time: the place for `CREATE TABLE IF NOT EXISTS`. */
  readonly setup?: (trx: Knex.Transaction) => PromiseLike<unknown>
  /** How long a claim waits for a former owner's transaction before ending its backend. Default `'5s'`. */
  readonly takeoverTimeout?: Duration
  /** Rows kept in `batches` for each pipeline. Default 1000. */
  readonly keepBatches?: number
  /**
   * Holds files, Kafka messages, idempotent outputs and receivers' acknowledgements until this many streaming replicas
   * have the commit behind them. The role needs `pg_read_all_stats`. By default nothing waits, and a worker warns if
   * it finds asynchronous replicas. 0 silences that warning.
   */
  readonly waitForReplicas?: number
  /**
   * The private file in which a worker caches state that does not fit in memory. Losing it loses nothing. With `false`,
   * such state is fetched from the database each time.
   */
  readonly scratch?:
    | false
    | {
        /** By default, the system's directory for temporary files. */
        readonly directory?: string
        /** The most that the file grows to. Default 16 GiB. */
        readonly maxBytes?: number
      }
}

export interface ScratchSettings {
  readonly directory: string | undefined
  readonly maxBytes: number
}

export interface Settings {
  readonly scratch: ScratchSettings | undefined
  /** Safe to put in SQL between double quotes. */
  readonly schema: string
  readonly setup: PostgresStoreOptions['setup']
  readonly takeoverTimeoutMs: number
  readonly keepBatches: number
  readonly waitForReplicas: number | undefined
}

export function settingsOf(options: PostgresStoreOptions): Settings {
  checkOptions('postgresStore()', options, [
    'schema',
    'setup',
    'takeoverTimeout',
    'keepBatches',
    'waitForReplicas',
    'scratch',
  ])
  const { schema = 'onceward', setup, takeoverTimeout = '5s', keepBatches = 1000, waitForReplicas } = options
  if (typeof schema !== 'string' || !/^[A-Za-z_][\w-]{0,62}$/.test(schema)) {
    throw invalidOption('schema', "1 to 63 letters, digits, '_' or '-'", schema)
  }
  if (setup !== undefined) checkFunction('setup', setup)
  return {
    schema,
    setup,
    scratch: scratchOf(options),
    takeoverTimeoutMs: checkDuration('takeoverTimeout', takeoverTimeout),
    keepBatches: checkInteger('keepBatches', keepBatches),
    waitForReplicas:
      waitForReplicas === undefined ? undefined : checkInteger('waitForReplicas', waitForReplicas, 0),
  }
}

function scratchOf({ scratch = {} }: PostgresStoreOptions): ScratchSettings | undefined {
  if (scratch === false) return undefined
  checkOptions('scratch', scratch, ['directory', 'maxBytes'])
  const { directory, maxBytes = 16 * 1024 ** 3 } = scratch
  if (directory !== undefined && (typeof directory !== 'string' || directory === ''))
    throw invalidOption('scratch.directory', 'a path', directory)
  return { directory, maxBytes: checkInteger('scratch.maxBytes', maxBytes) }
}

/** The options that pg knows. It ignores any other, so a typo would connect to its default database. */
const CLIENT_OPTIONS = [
  'connectionString',
  'host',
  'port',
  'database',
  'user',
  'password',
  'ssl',
  'sslnegotiation',
  'enableChannelBinding',
  'scramMaxIterations',
  'application_name',
  'fallback_application_name',
  'options',
  'client_encoding',
  'connectionTimeoutMillis',
  'query_timeout',
  'statement_timeout',
  'lock_timeout',
  'idle_in_transaction_session_timeout',
  'keepAlive',
  'keepAliveInitialDelayMillis',
  'stream',
  'types',
]

function isUsable(connection: PostgresConnection | undefined): connection is PostgresConnection {
  if (typeof connection === 'function')
    return connection.client?.driverName === 'pg' && !connection.isTransaction
  if (typeof connection === 'string') return /^(postgres(ql)?:\/\/|socket:|\/)/.test(connection)
  // Plain options only, and so no URL object, client or pool.
  if (!connection || (connection.constructor?.name ?? 'Object') !== 'Object') return false
  checkOptions('The connection of postgresStore()', connection as Record<string, unknown>, CLIENT_OPTIONS)
  return true
}

export function checkConnection(connection: PostgresConnection | undefined): PostgresConnection {
  if (isUsable(connection)) return connection
  // The value is not shown, since it may hold a password.
  const found = connection ? 'something else' : 'nothing'
  throw new OncewardError(
    'INVALID_OPTION',
    `postgresStore() needs a postgres:// URL, pg options or a knex instance for pg, but got ${found}`,
    {
      remedy: connection ? undefined : 'Is DATABASE_URL set?',
    },
  )
}
