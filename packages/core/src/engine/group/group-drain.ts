import { partitionKey, type SourcePosition } from '../../shared/offsets.ts'
import type { AttemptScope } from '../attempt-scope.ts'
import type { Claim, Readers } from '../claimed.ts'
import type { BatchReader } from '../reading/batch-reader.ts'
import type { DrainTarget } from '../reading/planner.ts'

const POLL_MS = 25
const POLLS_BEFORE_READING_ON = 200

type Ends = ReadonlyMap<string, bigint>

export interface GroupDrainParts {
  readonly scope: AttemptScope
  readonly readers: Readers
  readonly claim: Claim
  readonly reader: BatchReader
  readonly target: DrainTarget
  readonly shuffleDepth: number
  /** How far all workers have committed. */
  readonly storedPositions: () => Promise<readonly SourcePosition[]>
}

/**
 * Decides when a worker that has nothing left to do may leave a drain: when the whole group has read its input,
 * and that has passed through every shuffle. Whoever stays takes over the slots of those who go.
 */
export class GroupDrain {
  readonly #parts: GroupDrainParts
  #steps: AsyncIterator<void> | undefined
  #wakes = 0

  constructor(parts: GroupDrainParts) {
    this.#parts = parts
  }

  /** Notes where the input ends, other workers' too. */
  async start(): Promise<void> {
    this.#parts.target.group ??= await this.#endsOf('input')
  }

  /** Called whenever the worker has nothing left to read, with no commit in flight. It never waits for long. */
  async isOver(): Promise<boolean> {
    // A slide or a timer has fired since the last call, and its results have yet to pass through every shuffle.
    if (this.#wakes !== this.#parts.reader.drainWakes) this.#steps = undefined
    this.#wakes = this.#parts.reader.drainWakes
    this.#steps ??= this.#run()
    const { done = false } = await this.#parts.scope.withDeadline('plan', this.#steps.next())
    if (!done) await this.#parts.scope.sleep(POLL_MS)
    return done
  }

  /** For a single worker: nothing at all is under way between the stages. */
  async isEmpty(): Promise<boolean> {
    const look = async (): Promise<boolean> =>
      !(await this.#parts.claim.lease.outbox.backlog()).span &&
      this.#hasReached(await this.#endsOf('shuffle'))
    if (await this.#parts.scope.withDeadline('plan', look())) return true
    await this.#parts.scope.sleep(POLL_MS)
    return false
  }

  /** Yields wherever it must wait, so that the worker can run batches in between. */
  async *#run(): AsyncGenerator<void> {
    const { outbox } = this.#parts.claim.lease
    for (let polls = 1; !(await this.#hasReached(this.#parts.target.group as Ends)); polls++) {
      // Under live input, two workers may each wait for a little more than the other means to read.
      if (polls % POLLS_BEFORE_READING_ON === 0) this.#parts.target.ends.clear()
      yield
    }
    // The watermark depends on how far the others have come, which is known only now.
    this.#parts.reader.demandBatch()
    yield

    for (let hop = 0; hop < this.#parts.shuffleDepth; hop++) {
      const last = (await outbox.backlog()).span?.[1] ?? 0n
      while (((await outbox.backlog()).span?.[0] ?? last + 1n) <= last) yield
      const ends = await this.#endsOf('shuffle')
      while (!(await this.#hasReached(ends))) yield
    }
  }

  /** A source that cannot be split is left out. Its one worker knows when it has been read. */
  async #endsOf(wanted: 'input' | 'shuffle'): Promise<Ends> {
    const stored = new Map(
      this.#parts.claim.lease.positions.map((position) => [partitionKey(position), position]),
    )
    const ends = new Map<string, bigint>()
    for (const [node, reader] of this.#parts.readers) {
      const { name: source, cluster } = node.source
      if (!(wanted === 'shuffle' ? node.isShuffle : cluster)) continue
      const keys =
        this.#parts.claim.partitions.get(node)?.map((each) => partitionKey({ ...each, source })) ?? []
      const found = await reader.ends(keys.map((key) => stored.get(key) as SourcePosition))
      for (const [index, key] of keys.entries()) ends.set(key, found[index] as bigint)
    }
    return ends
  }

  async #hasReached(ends: Ends): Promise<boolean> {
    const positions = await this.#parts.storedPositions()
    return positions.every((position) => position.offset >= (ends.get(partitionKey(position)) ?? 0n))
  }
}
