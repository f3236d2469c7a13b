import { type Logger, OncewardError } from '@onceward/core'
import type { StoreEditor, StoreManager, StoreView } from '@onceward/core/internal'
import type { Database } from '../connection/database.ts'
import { exclusively, migrate, pendingMigrations, schemaState } from '../migrations/migrate.ts'
import { grant } from '../migrations/privileges.ts'
import type { Settings } from '../options.ts'
import { endLeases } from '../sql/end-leases.ts'
import type { Scope } from '../sql/scope.ts'
import { takingOver } from '../taking-over.ts'
import { editorOf } from './editor.ts'

export class PostgresManager implements StoreManager {
  readonly #database: Database
  readonly #settings: Settings
  readonly #scope: Scope
  readonly #logger: Logger

  constructor(database: Database, settings: Settings, pipeline: string, logger: Logger) {
    this.#database = database
    this.#settings = settings
    this.#scope = { schema: settings.schema, pipeline }
    this.#logger = logger
  }

  async read<Result>(work: (view: StoreView | undefined) => Promise<Result>): Promise<Result> {
    const { schema } = this.#scope
    const state = await schemaState(this.#database, schema)
    if (state === 'missing') return work(undefined)
    if (state === 'behind') {
      throw new OncewardError('UNSUPPORTED', `The schema ${schema} is that of an earlier version`, {
        remedy: 'Run `onceward migrate`, or use that version.',
      })
    }
    return this.#database.transaction(async (transaction) => {
      await transaction.query('SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY')
      return work(await editorOf(transaction, this.#scope))
    })
  }

  async change<Result>(work: (editor: StoreEditor) => Promise<Result>): Promise<Result> {
    const scope = this.#scope
    const { takeoverTimeoutMs } = this.#settings
    await migrate(this.#database, scope.schema)
    return takingOver(
      this.#database,
      { scope, takeoverTimeoutMs, logger: this.#logger },
      async (transaction) => {
        await endLeases(transaction, scope)
        return work((await editorOf(transaction, scope)) as StoreEditor)
      },
    )
  }

  pendingMigrations(): Promise<readonly string[]> {
    return pendingMigrations(this.#database, this.#scope.schema)
  }

  async migrate(role: string | undefined): Promise<void> {
    const { schema } = this.#scope
    await migrate(this.#database, schema)
    if (role !== undefined) await exclusively(this.#database, (db) => grant(db, schema, role))
  }

  close(): Promise<void> {
    return this.#database.close()
  }
}
