import type { Attempt } from '../engine/attempt.ts'
import type { BatchReader } from '../engine/batch-reader.ts'
import type { Claim } from '../engine/claim.ts'
import type { DrainTarget } from '../engine/feed.ts'
import { partitionKey, type SourcePosition } from '../offsets.ts'

const POLL_MS = 25
const POLLS_BEFORE_READING_ON = 200

type Ends = ReadonlyMap<string, bigint>

/**
 * Decides when a worker that has nothing left to do may leave a drain: when the whole group has read its input,
 * and that has passed through every shuffle. Whoever stays takes over the slots of those who go.
 */
export class GroupDrain {
  readonly #attempt: Attempt
  readonly #claim: Claim
  readonly #reader: BatchReader
  readonly #target: DrainTarget
  readonly #depth: number
  #steps: AsyncIterator<void> | undefined
  #wakes = 0

  constructor(attempt: Attempt, claim: Claim, reader: BatchReader, target: DrainTarget, depth: number) {
    this.#attempt = attempt
    this.#claim = claim
    this.#reader = reader
    this.#target = target
    this.#depth = depth
  }

  /** Notes where the input ends, other workers' too. */
  async start(): Promise<void> {
    this.#target.group ??= await this.#endsOf('input')
  }

  /** Called whenever the worker has run dry, with no commit in flight. It never waits for long. */
  async isOver(): Promise<boolean> {
    // A slide or a timer has fired since the last call, and its results have the whole way before them.
    if (this.#wakes !== this.#reader.drainWakes) this.#steps = undefined
    this.#wakes = this.#reader.drainWakes
    this.#steps ??= this.#run()
    const { done = false } = await this.#attempt.withDeadline('plan', this.#steps.next())
    if (!done) await this.#attempt.sleep(POLL_MS)
    return done
  }

  /** For a single worker: nothing at all is under way between the stages. */
  async isEmpty(): Promise<boolean> {
    const look = async (): Promise<boolean> =>
      !(await this.#claim.lease.outbox.backlog()).span && this.#hasReached(await this.#endsOf('shuffle'))
    if (await this.#attempt.withDeadline('plan', look())) return true
    await this.#attempt.sleep(POLL_MS)
    return false
  }

  async *#run(): AsyncGenerator<void> {
    const { outbox } = this.#claim.lease
    for (let polls = 1; !(await this.#hasReached(this.#target.group as Ends)); polls++) {
      // Under live input, two workers may each wait for a little more than the other means to read.
      if (polls % POLLS_BEFORE_READING_ON === 0) this.#target.ends.clear()
      yield
    }
    // The watermark depends on how far the others have come, which is known only now.
    this.#reader.demandBatch()
    yield

    for (let hop = 0; hop < this.#depth; hop++) {
      const last = (await outbox.backlog()).span?.[1] ?? 0n
      while (((await outbox.backlog()).span?.[0] ?? last + 1n) <= last) yield
      const ends = await this.#endsOf('shuffle')
      while (!(await this.#hasReached(ends))) yield
    }
  }

  /** A source that cannot be split is the affair of its one worker. */
  async #endsOf(wanted: 'input' | 'shuffle'): Promise<Ends> {
    const stored = new Map(this.#claim.lease.positions.map((position) => [partitionKey(position), position]))
    const ends = new Map<string, bigint>()
    for (const [node, reader] of this.#attempt.readers) {
      const { name: source, cluster } = node.source
      if (!(wanted === 'shuffle' ? node.isShuffle : cluster)) continue
      const keys = this.#claim.partitions.get(node)?.map((each) => partitionKey({ ...each, source })) ?? []
      const found = await reader.ends(keys.map((key) => stored.get(key) as SourcePosition))
      for (const [index, key] of keys.entries()) ends.set(key, found[index] as bigint)
    }
    return ends
  }

  async #hasReached(ends: Ends): Promise<boolean> {
    const { positions } = await this.#attempt.session.inspect()
    return positions.every((position) => position.offset >= (ends.get(partitionKey(position)) ?? 0n))
  }
}
