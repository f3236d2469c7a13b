// The lease of `kafkaOffsets()`, which has only a consumer group to keep its offsets in and to fence with.
//
// A claim takes over the group's transactional id, reads the offsets, and writes them back with its own epoch
// in their metadata. The lease then lasts until another worker takes that id over. Each commit first waits
// until the batch's output has been delivered, and then commits the offsets in a Kafka transaction.
//
// Invariant: a stored offset is never ahead of the delivered output, and a fenced worker cannot move it. A
// crash between the output and the offsets repeats that batch, so this store gives at least once.
import { OncewardError } from '@onceward/core'
import {
  type ClaimRequest,
  type Commit,
  checkPositions,
  type Lease,
  nextEpoch,
  partitionKey,
  type SourcePosition,
} from '@onceward/core/internal'
import type { Client } from '@onceward/kafka-client/internal'
import { TransactionalProducer } from '@onceward/kafka-client/internal'
import type { GroupContents, OffsetGroup } from './offset-group.ts'
import { PassingOutbox } from './passing-outbox.ts'
import { unsupportedByGroupStore } from './source-finder.ts'

export const GENERATION = 1
/** No command can change this store. */
export const REVISION = 0
/** Kafka forgets an offset that is not committed again within its retention, even while the pipeline runs. */
const RENEW_EVERY_MS = 60_000

export async function claimGroup(client: Client, group: OffsetGroup, request: ClaimRequest): Promise<Lease> {
  if (request.share)
    throw unsupportedByGroupStore(
      'several workers or a standby need a database',
      'Run one worker, or use postgresStore().',
    )
  // A worker that has been superseded stops here, before it would fence its successor.
  epochAfter(await group.read('latest'), request)
  const producer = await TransactionalProducer.takeOver(client, `onceward.${group.name}.offsets`)
  const stored = await group.read('stable')
  const holder = { epoch: epochAfter(stored, request), owner: request.worker }
  const positions = new Map<string, SourcePosition>()
  const remember = (moved: readonly SourcePosition[]): void => {
    for (const position of moved) positions.set(partitionKey(position), position)
  }
  // Refuses a partition that two sources read.
  for (const position of request.startPositions) group.sourceOf(position)
  remember([...request.startPositions, ...stored.positions])

  let renewedAt = Number.NEGATIVE_INFINITY
  let writing = Promise.resolve()
  // The engine may verify while a commit is in flight, and a producer has one transaction at a time.
  const inTurn = (work: () => Promise<void>): Promise<void> => {
    writing = writing.then(work)
    return writing
  }
  const write = async (moved: readonly SourcePosition[]): Promise<void> => {
    remember(moved)
    const renews = performance.now() - renewedAt >= RENEW_EVERY_MS
    if (renews) renewedAt = performance.now()
    await group.write(producer, renews ? [...positions.values()] : moved, holder)
  }
  await write([])

  const outbox = new PassingOutbox(holder.epoch)
  const commit = async (batch: Commit): Promise<void> => {
    await batch.writeOutputs({ kind: 'kafka-offsets' })
    await outbox.pass(batch.outbox)
    await inTurn(() => write(batch.positions))
  }
  return {
    epoch: holder.epoch,
    generation: GENERATION,
    positions: [...positions.values()],
    outbox,
    recentBatches: [],
    commit,
    verify: () =>
      inTurn(async () => {
        const offsets = new Map([...positions].map(([key, { offset }]) => [key, offset]))
        checkPositions((await group.read('latest')).positions, { ...holder, offsets })
        await write([])
      }),
    pin: async () => {},
    state: {
      tables: new Map(),
      readRanges: noState,
      rewrite: noState,
      rows: { loadKeys: noState, loadPage: noState, loadDue: noState },
    },
    forget: noState,
    capabilities: { replayQueue: undefined, lastCommit: undefined },
  }
}

/**
 * The epoch for a new claim. If Kafka holds no epoch, an earlier one may have expired with its offsets. The
 * count then starts from the current time, which is higher than any epoch that the group can have had.
 */
function epochAfter({ holder }: GroupContents, request: ClaimRequest): bigint {
  const epoch = nextEpoch({ ...holder, layout: null, revision: REVISION }, request)
  const now = BigInt(Date.now())
  return holder.epoch === 0n && now > epoch ? now : epoch
}

async function noState(): Promise<never> {
  throw new OncewardError('INVALID_PIPELINE', 'The store keeps only offsets', {
    remedy: 'Use postgresStore().',
  })
}
