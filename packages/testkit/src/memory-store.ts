import { randomBytes, randomUUID } from 'node:crypto'
import type { OffsetRange, Store } from '@onceward/core'
import type { StoreTransaction } from '@onceward/core/connector'
import {
  type BatchTally,
  type ClaimRequest,
  type Commit,
  checkChannels,
  checkLease,
  checkPositions,
  claimedPartitions,
  type DeadLetter,
  type Lease,
  nextEpoch,
  partitionKey,
  type SourcePartition,
  type StoredLease,
  type StoredPosition,
  type StoreSession,
} from '@onceward/core/internal'
import { MemoryOutbox } from './memory-outbox.ts'
import { MemoryState } from './memory-state.ts'

/** The transaction of a `MemoryStore`. A sink stages its effect, which happens only if the batch commits. */
export interface MemoryTransaction extends StoreTransaction {
  readonly kind: 'memory'
  stage(effect: () => void): void
}

type OwnedPosition = StoredPosition & { readonly epoch: bigint; readonly owner: string }

interface LeaseRow extends StoredLease {
  readonly worker: string
  /** The keys of its partitions, or `undefined` for all. */
  readonly partitions: readonly string[] | undefined
}

/** All that is stored for one pipeline. */
class Contents {
  readonly id = randomBytes(6).toString('hex')
  /** No command can change this store. */
  readonly revision = 0
  generation = 1
  epoch = 0n
  layout: string | null = null
  owner: string | null = null
  readonly positions = new Map<string, OwnedPosition>()
  readonly leases = new Map<string, LeaseRow>()
  readonly state = new MemoryState()
  readonly outbox = new MemoryOutbox(() => ({
    generation: this.generation,
    newest: this.epoch,
    inUse: [...this.positions.values()].map(({ epoch }) => epoch),
  }))
  readonly batches: BatchTally[] = []
  readonly deadLetters: DeadLetter[] = []
  readonly gaps: OffsetRange[] = []
}

const RECENT_BATCHES = 1000

/** A store in memory, with the same fencing and atomicity as the one in PostgreSQL. */
export class MemoryStore implements Store {
  readonly capabilities: Store['capabilities'] = {
    transactions: true,
    administration: undefined,
    statusLog: undefined,
    scratchFile: undefined,
  }
  readonly #pipelines = new Map<string, Contents>()

  /** What the store holds for a pipeline, for a test to look at. */
  contents(pipeline: string): Contents {
    if (!this.#pipelines.has(pipeline)) this.#pipelines.set(pipeline, new Contents())
    return this.#pipelines.get(pipeline) as Contents
  }

  open({ pipeline }: { readonly pipeline: string }): StoreSession {
    const contents = this.contents(pipeline)
    return {
      inspect: async () => ({
        pipelineId: contents.id,
        generation: contents.generation,
        epoch: contents.epoch,
        revision: contents.revision,
        paused: false,
        firstRun: contents.epoch === 0n,
        positions: [...contents.positions.values()],
      }),
      claim: async (request) => claim(contents, request),
      transaction: (work) => transact(work, () => {}),
      close: async () => {},
      capabilities: {
        readRevision: undefined,
        readClock: undefined,
        findLeases: async (ids) => new Map([...contents.leases].filter(([id]) => ids.includes(id))),
      },
    }
  }
}

/** `conclude` and the staged effects run in one synchronous step, which makes them atomic. */
async function transact<Result>(
  work: (transaction: MemoryTransaction) => Promise<Result>,
  conclude: () => void,
): Promise<Result> {
  const effects: (() => void)[] = []
  const result = await work({ kind: 'memory', stage: (effect) => void effects.push(effect) })
  conclude()
  for (const effect of effects) effect()
  return result
}

/** Ends the worker's earlier leases and those that lose a partition, and returns the id of a new one. */
function beginLease(
  { leases }: Contents,
  { worker, share }: ClaimRequest,
  taken: readonly string[] | undefined,
): string {
  for (const [id, row] of leases) {
    const losesPartition = !taken || (row.partitions?.some((key) => taken.includes(key)) ?? true)
    if (!row.ended && (losesPartition || row.worker === worker)) leases.set(id, { ...row, ended: true })
  }
  const id = randomUUID()
  leases.set(id, { worker, partitions: share?.partitions.map(partitionKey), commits: 0, ended: false })
  return id
}

function claim(contents: Contents, request: ClaimRequest): Lease {
  const owner = request.worker
  const epoch = nextEpoch(contents, request)
  contents.state.check(request)
  checkChannels(
    contents.outbox.rows.map(({ channel }) => channel),
    request,
  )
  const taken = claimedPartitions(contents, [...contents.positions.values()], request)?.map(partitionKey)
  Object.assign(contents, {
    epoch,
    owner,
    layout: request.share?.layout ?? null,
  })

  const store = (position: StoredPosition): void =>
    void contents.positions.set(partitionKey(position), { ...position, epoch, owner })
  const rowOf = (partition: SourcePartition) =>
    contents.positions.get(partitionKey(partition)) as OwnedPosition
  for (const position of request.startPositions) if (!rowOf(position)) store(position)
  for (const [key, position] of contents.positions) if (taken?.includes(key) ?? true) store(position)
  const only = request.share?.partitions
  const held = (): OwnedPosition[] =>
    only?.flatMap((each) => rowOf(each) ?? []) ?? [...contents.positions.values()]
  const offsets = new Map(held().map((row) => [partitionKey(row), row.offset]))
  const id = beginLease(contents, request, taken)
  let commits = 0
  const verify = (use: 'commit' | 'read' = 'commit'): void => {
    checkPositions(held(), { epoch, owner, offsets, only })
    checkLease(contents.leases.get(id), commits, use)
  }
  const takeNumber = (): void => {
    verify()
    contents.leases.set(id, { ...(contents.leases.get(id) as LeaseRow), commits: ++commits })
  }

  const apply = (commit: Commit): void => {
    // There are no row locks here, so a claim may have come in while the outputs were being written.
    takeNumber()
    for (const write of commit.state) contents.state.write(write)
    for (const letter of commit.deadLetters) contents.deadLetters.push(letter)
    contents.gaps.push(...commit.gaps)
    contents.batches.push({
      time: commit.batch.time,
      records: commit.records + commit.shuffled,
      deadLetters: commit.deadLetters.length,
    })
    if (contents.batches.length > RECENT_BATCHES) contents.batches.shift()
    contents.outbox.add(epoch, commit.outbox)
    for (const partition of commit.unpins) store({ ...rowOf(partition), pinned: undefined })
    for (const position of commit.positions) {
      store(position)
      offsets.set(partitionKey(position), position.offset)
    }
  }

  return {
    epoch,
    generation: contents.generation,
    outbox: contents.outbox,
    async pin(partitions) {
      takeNumber()
      for (const each of partitions) store({ ...rowOf(each), pinned: each.pinned })
    },
    async forget(name) {
      takeNumber()
      for (const [key, { source }] of contents.positions) if (source === name) contents.positions.delete(key)
      contents.state.tables.get(name)?.rows.clear()
    },
    positions: [...contents.positions.values()],
    recentBatches: [...contents.batches],
    capabilities: { replayQueue: undefined, lastCommit: () => ({ lease: id, number: commits }) },
    verify: async () => verify('read'),
    state: contents.state.claim(request, () => verify('read')),
    async commit(commit) {
      verify()
      await transact(commit.writeOutputs, () => apply(commit))
    },
  }
}
