import {
  type ClaimRequest,
  checkChannels,
  type PipelineConnectors,
  type StoreSession,
} from '@onceward/core/internal'
import { type Claimed, PostgresLease } from './lease/lease.ts'
import { migrate } from './migrations/migrate.ts'
import { ReplicaWaiter } from './replication/replica-waiter.ts'
import type { Access } from './sql/access.ts'
import { recentBatches } from './sql/batch-log.ts'
import { findLeases } from './sql/lease-rows.ts'
import { waitingChannels } from './sql/outbox.ts'
import { raiseEpoch } from './sql/raise-epoch.ts'
import { readClock } from './sql/read-clock.ts'
import { readOffsets } from './sql/read-offsets.ts'
import { readRevision } from './sql/read-revision.ts'
import { registerOperators } from './sql/register-operators.ts'
import { registerPipeline } from './sql/register-pipeline.ts'
import { allowRewrites, awaitRewrites } from './sql/rewrites.ts'
import { runSetup } from './takeover/run-setup.ts'
import { takingOver } from './takeover/taking-over.ts'

interface SessionOptions {
  readonly outputs: PipelineConnectors['outputs']
  readonly timeoutMs: number
  /** Runs before each claim. */
  readonly checkReplication: () => Promise<void>
}

/**
 * The store gives up waiting at this share of the engine's deadline, so that its own error, with the cause, is seen.
 */
const SHARE_OF_DEADLINE = 0.75

export function sessionOf(
  access: Access,
  { outputs, timeoutMs, checkReplication }: SessionOptions,
): StoreSession {
  const { database, settings, scope } = access
  const { keepBatches, waitForReplicas = 0 } = settings
  const longestWaitMs = SHARE_OF_DEADLINE * timeoutMs
  const replicas = new ReplicaWaiter(database, waitForReplicas, longestWaitMs)
  const replicatesBatches = waitForReplicas > 0 && outputs.some(({ delivery }) => delivery === 'at-most-once')
  let lease: PostgresLease | undefined
  return {
    async inspect() {
      await migrate(database, scope.schema)
      const known = await registerPipeline(database, scope)
      return { ...known, positions: await readOffsets(database, scope) }
    },
    async claim(request) {
      await checkReplication()
      const claimed = await claim(access, request)
      // Setup runs after the claim, since its DDL would otherwise wait for the locks of a frozen former owner.
      await runSetup(access, longestWaitMs)
      lease = new PostgresLease(database, claimed, { replicas, keepBatches, replicatesBatches })
      await lease.confirmPinned()
      return lease
    },
    transaction: (work) => (lease?.connectors ?? replicas).transaction(work),
    close: () => database.close(),
    capabilities: {
      readRevision: () => readRevision(database, scope),
      readClock: () => readClock(database, scope),
      findLeases: (ids) => findLeases(database, scope, ids),
    },
  }
}

function claim(access: Access, request: ClaimRequest): Promise<Claimed> {
  const { scope } = access
  return takingOver(access, async (transaction) => {
    const ownership = await raiseEpoch(transaction, scope, request)
    checkChannels(await waitingChannels(transaction, scope), request)
    await awaitRewrites(transaction, scope)
    if (request.operators.length > 0) await allowRewrites(transaction, ownership)
    return {
      ownership,
      tables: await registerOperators(transaction, scope, request),
      positions: await readOffsets(transaction, scope),
      recentBatches: await recentBatches(transaction, ownership),
    }
  })
}
