import {
  type ClaimRequest,
  checkChannels,
  locate,
  type PipelineEnds,
  type StoreSession,
} from '@onceward/core/internal'
import { pipe } from 'fp-ts/lib/function.js'
import * as TE from 'fp-ts/lib/TaskEither.js'
import type { Access } from './access.ts'
import { type Claimed, PostgresLease } from './lease.ts'
import { migrate } from './migrations/migrate.ts'
import { ReplicaWaiter } from './replication/replica-waiter.ts'
import { runSetup } from './run-setup.ts'
import { recentBatches } from './sql/batch-log.ts'
import { findLeases } from './sql/lease-rows.ts'
import { waitingChannels } from './sql/outbox.ts'
import { raiseEpoch } from './sql/raise-epoch.ts'
import { readClock } from './sql/read-clock.ts'
import { readOffsets } from './sql/read-offsets.ts'
import { readRevision } from './sql/read-revision.ts'
import { registerOperators } from './sql/register-operators.ts'
import { registerPipeline } from './sql/register-pipeline.ts'
import { takingOver } from './taking-over.ts'

interface SessionOptions {
  readonly outputs: PipelineEnds['outputs']
  readonly timeoutMs: number
  /** Runs before each claim. */
  readonly checkReplication: () => Promise<void>
}

/** The store ends its own waits at this share of the engine's deadline, so that the error can name their cause. */
const PATIENCE_SHARE = 0.75

export function sessionOf(
  access: Access,
  { outputs, timeoutMs, checkReplication }: SessionOptions,
): StoreSession {
  const { database, settings, scope } = access
  const { keepBatches, waitForReplicas = 0 } = settings
  const patienceMs = PATIENCE_SHARE * timeoutMs
  const replicas = new ReplicaWaiter(database, waitForReplicas, patienceMs)
  const replicatesBatches = waitForReplicas > 0 && outputs.some(({ delivery }) => delivery === 'at-most-once')
  let lease: PostgresLease | undefined
  const begin = async (claimed: Claimed): Promise<PostgresLease> => {
    lease = new PostgresLease(database, claimed, { replicas, keepBatches, replicatesBatches })
    await lease.confirmPlans()
    return lease
  }
  return {
    async inspect() {
      await migrate(database, scope.schema)
      const known = await registerPipeline(database, scope)
      return { ...known, positions: await readOffsets(database, scope) }
    },
    revision: () => readRevision(database, scope),
    claim: (request) =>
      pipe(
        TE.tryCatch(checkReplication, locate),
        TE.flatMap(() => TE.tryCatch(() => claim(access, request), locate)),
        // After the claim, since DDL would wait behind a frozen former owner.
        TE.tap(() => TE.tryCatch(() => runSetup(access, patienceMs), locate)),
        TE.flatMap((claimed) => TE.tryCatch(() => begin(claimed), locate)),
      ),
    findLeases: (ids) => findLeases(database, scope, ids),
    readClock: () => readClock(database, scope),
    transaction: (work) => (lease?.connectors ?? replicas).transaction(work),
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
      recentBatches: await recentBatches(transaction, ownership),
    }
  })
}
