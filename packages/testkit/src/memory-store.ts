import type { OffsetRange, Store } from '@onceward/core'
import {
  type BatchTally,
  type ClaimRequest,
  type Commit,
  checkPositions,
  checkSignatures,
  type DeadLetter,
  type Lease,
  locate,
  nextEpoch,
  type OperatorSignature,
  partitionKey,
  type SourcePosition,
  type StoredState,
  type StoreSession,
  type StoreTransaction,
} from '@onceward/core/connector'
import * as TE from 'fp-ts/lib/TaskEither.js'

/** The transaction of a `MemoryStore`. A sink stages its effect, which happens only if the batch commits. */
export interface MemoryTransaction extends StoreTransaction {
  readonly kind: 'memory'
  stage(effect: () => void): void
}

type OwnedPosition = SourcePosition & { readonly epoch: bigint; readonly owner: string }

/** All that is stored for one pipeline. */
class Contents {
  epoch = 0n
  owner: string | null = null
  operators: readonly OperatorSignature[] = []
  readonly positions = new Map<string, OwnedPosition>()
  readonly state = new Map<string, Map<string, StoredState>>()
  readonly batches: BatchTally[] = []
  readonly deadLetters: DeadLetter[] = []
  readonly gaps: OffsetRange[] = []

  stateOf(operator: string): Map<string, StoredState> {
    if (!this.state.has(operator)) this.state.set(operator, new Map())
    return this.state.get(operator) as Map<string, StoredState>
  }
}

const RECENT_BATCHES = 1000

/** A store in memory, with the same fencing and atomicity as the one in PostgreSQL. */
export class MemoryStore implements Store {
  readonly #pipelines = new Map<string, Contents>()

  /** What the store holds for a pipeline, for a test to look at. */
  contents(pipeline: string): Contents {
    if (!this.#pipelines.has(pipeline)) this.#pipelines.set(pipeline, new Contents())
    return this.#pipelines.get(pipeline) as Contents
  }

  open({ pipeline }: { readonly pipeline: string }): StoreSession {
    const contents = this.contents(pipeline)
    return {
      inspect: async () => ({ firstRun: contents.epoch === 0n, positions: [...contents.positions.values()] }),
      claim: (request) => TE.tryCatch(async () => claim(contents, request), locate),
      transaction: (work) => transact(work, () => {}),
      close: async () => {},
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

function claim(contents: Contents, request: ClaimRequest): Lease {
  const owner = request.worker
  const epoch = nextEpoch(contents, request)
  const holdingState = contents.operators.filter(({ name }) => contents.stateOf(name).size > 0)
  checkSignatures(holdingState, request.operators)
  Object.assign(contents, { epoch, owner, operators: request.operators })

  // Stored positions come last, so that they win.
  const store = (position: SourcePosition): void =>
    void contents.positions.set(partitionKey(position), { ...position, epoch, owner })
  for (const position of [...request.startPositions, ...contents.positions.values()]) store(position)
  const offsets = new Map([...contents.positions].map(([key, { offset }]) => [key, offset]))
  const verify = (): void => checkPositions([...contents.positions.values()], { epoch, owner, offsets })

  const apply = (commit: Commit): void => {
    // There are no row locks here, so a claim may have come in while the outputs were being written.
    verify()
    for (const { operator, version, rows } of commit.state) {
      const state = contents.stateOf(operator)
      for (const { key, value, due } of rows) {
        if (value === null) state.delete(key)
        else state.set(key, { key, bytes: Buffer.from(value as string), due, version })
      }
    }
    for (const letter of commit.deadLetters) contents.deadLetters.push(letter)
    contents.gaps.push(...commit.gaps)
    contents.batches.push({
      time: commit.batch.time,
      records: commit.records,
      deadLetters: commit.deadLetters.length,
    })
    if (contents.batches.length > RECENT_BATCHES) contents.batches.shift()
    for (const position of commit.positions) {
      store(position)
      offsets.set(partitionKey(position), position.offset)
    }
  }

  return {
    epoch,
    generation: 1,
    positions: [...contents.positions.values()],
    recentBatches: [...contents.batches],
    verify: async () => verify(),
    loadState: async (operator, keys) => keys.flatMap((key) => contents.stateOf(operator).get(key) ?? []),
    loadAll: async (operator) => [...contents.stateOf(operator).values()],
    async loadDue(operator, time, limit) {
      const timed = [...contents.stateOf(operator).values()].filter(
        (row): row is StoredState & { due: number } => row.due !== undefined,
      )
      timed.sort((a, b) => a.due - b.due || (a.key < b.key ? -1 : 1))
      return {
        rows: timed.filter(({ due }) => due <= time).slice(0, limit),
        next: timed.find(({ due }) => due > time)?.due,
      }
    },
    commit: (commit) =>
      TE.tryCatch(async () => {
        verify()
        await transact(commit.writeOutputs, () => apply(commit))
      }, locate),
  }
}
