import { type ClaimRequest, checkChannels, locate, type StoreSession } from '@onceward/core/internal'
import { pipe } from 'fp-ts/lib/function.js'
import * as TE from 'fp-ts/lib/TaskEither.js'
import type { Access } from './access.ts'
import { type Claimed, PostgresLease } from './lease.ts'
import { exclusively, migrate } from './migrations/migrate.ts'
import { recentBatches } from './sql/batch-log.ts'
import { findLeases } from './sql/lease-rows.ts'
import { waitingChannels } from './sql/outbox.ts'
import { raiseEpoch } from './sql/raise-epoch.ts'
import { readOffsets } from './sql/read-offsets.ts'
import { readRevision } from './sql/read-revision.ts'
import { registerOperators } from './sql/register-operators.ts'
import { registerPipeline } from './sql/register-pipeline.ts'
import { takingOver } from './taking-over.ts'

export function sessionOf(access: Access): StoreSession {
  const { database, settings, scope } = access
  return {
    async inspect() {
      await migrate(database, scope.schema)
      const known = await registerPipeline(database, scope)
      return { ...known, positions: await readOffsets(database, scope) }
    },
    revision: () => readRevision(database, scope),
    claim: (request) =>
      pipe(
        TE.tryCatch(() => claim(access, request), locate),
        // After the claim, since DDL would wait behind a frozen former owner.
        TE.tap(() => TE.tryCatch(() => runSetup(access), locate)),
        TE.map((claimed) => new PostgresLease(database, claimed, settings.keepBatches)),
      ),
    findLeases: (ids) => findLeases(database, scope, ids),
    transaction: (work) => database.transaction(work),
    close: () => database.close(),
  }
}

function claim(access: Access, request: ClaimRequest): Promise<Claimed> {
  const { scope } = access
  return takingOver(access, async (transaction) => {
    const ownership = await raiseEpoch(transaction, scope, request)
    checkChannels(await waitingChannels(transaction, scope), request)
    return {
      ownership,
      ...(await registerOperators(transaction, scope, request.operators)),
      positions: await readOffsets(transaction, scope),
      recentBatches: await recentBatches(transaction, scope),
    }
  })
}

async function runSetup({ database, settings: { setup } }: Access): Promise<void> {
  if (setup) await exclusively(database, (transaction) => transaction.withKnex(setup))
}
