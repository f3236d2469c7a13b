import type { Logger, OncewardError } from '@onceward/core'
import type { StoreTransaction } from '@onceward/core/connector'
import {
  type ClaimRequest,
  checkChannels,
  type Lease,
  locate,
  type StoreSession,
} from '@onceward/core/internal'
import { pipe } from 'fp-ts/lib/function.js'
import * as TE from 'fp-ts/lib/TaskEither.js'
import type { Database } from './connection/database.ts'
import { type Claimed, PostgresLease } from './lease.ts'
import { exclusively, migrate } from './migrations/migrate.ts'
import type { Settings } from './options.ts'
import { recentBatches } from './sql/batch-log.ts'
import { waitingChannels } from './sql/outbox.ts'
import { raiseEpoch } from './sql/raise-epoch.ts'
import { readOffsets } from './sql/read-offsets.ts'
import { readRevision } from './sql/read-revision.ts'
import { registerOperators } from './sql/register-operators.ts'
import { registerPipeline } from './sql/register-pipeline.ts'
import type { Scope } from './sql/scope.ts'
import { takingOver } from './taking-over.ts'

export class PostgresSession implements StoreSession {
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

  async inspect(): ReturnType<StoreSession['inspect']> {
    await migrate(this.#database, this.#scope.schema)
    const known = await registerPipeline(this.#database, this.#scope)
    return { ...known, positions: await readOffsets(this.#database, this.#scope) }
  }

  revision(): Promise<number> {
    return readRevision(this.#database, this.#scope)
  }

  claim(request: ClaimRequest): TE.TaskEither<OncewardError, Lease> {
    return pipe(
      TE.tryCatch(() => this.#claim(request), locate),
      // After the claim, since DDL would wait behind a frozen former owner.
      TE.tap(() => TE.tryCatch(() => this.#runSetup(), locate)),
      TE.map((claimed) => new PostgresLease(this.#database, claimed, this.#settings.keepBatches)),
    )
  }

  transaction<Result>(work: (transaction: StoreTransaction) => Promise<Result>): Promise<Result> {
    return this.#database.transaction(work)
  }

  close(): Promise<void> {
    return this.#database.close()
  }

  #claim(request: ClaimRequest): Promise<Claimed> {
    const scope = this.#scope
    const { takeoverTimeoutMs } = this.#settings
    return takingOver(
      this.#database,
      { scope, takeoverTimeoutMs, logger: this.#logger },
      async (transaction) => {
        const ownership = await raiseEpoch(transaction, scope, request)
        checkChannels(await waitingChannels(transaction, scope), request)
        return {
          ownership,
          ...(await registerOperators(transaction, scope, request.operators)),
          positions: await readOffsets(transaction, scope),
          recentBatches: await recentBatches(transaction, scope),
        }
      },
    )
  }

  async #runSetup(): Promise<void> {
    const { setup } = this.#settings
    if (setup) await exclusively(this.#database, (transaction) => transaction.withKnex(setup))
  }
}
