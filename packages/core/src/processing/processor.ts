import type { Attempt } from '../engine/attempt.ts'
import type { OncewardError } from '../errors.ts'
import type { SinkNode } from '../graph/operator.ts'
import type { SinkWriter } from '../ports/sink.ts'
import type { RecordCursor } from '../ports/source.ts'
import type { Lease } from '../ports/store.ts'
import { StateCache } from '../state/state-cache.ts'
import type { BatchPart, ProcessedBatch, ReadBatch } from './batch.ts'
import { badRecordError, deadLettersOf } from './dead-letters.ts'
import { ITEMS_PER_TURN, Pass } from './pass.ts'
import type { Verdict } from './verdicts.ts'
import { type Entry, type Output, wire } from './wiring.ts'

/** Runs the operators over batches, one batch at a time, with no transaction open. */
export class Processor {
  readonly #attempt: Attempt
  readonly #writers: ReadonlyMap<SinkNode, SinkWriter<unknown>>
  readonly #emptyCache: () => StateCache
  #state: StateCache

  constructor(attempt: Attempt, lease: Lease, writers: ReadonlyMap<SinkNode, SinkWriter<unknown>>) {
    this.#attempt = attempt
    this.#writers = writers
    this.#emptyCache = () => new StateCache(lease, attempt.settings.cacheBytes)
    this.#state = this.#emptyCache()
  }

  /** Builds on the state that the previous call left, whether or not that has been committed yet. */
  process(input: ReadBatch): Promise<ProcessedBatch> {
    return this.#attempt.withDeadline('process', this.#passUntilClean(input, this.#state))
  }

  /** Processes a batch again without the records that an output rejected. No commit may be in flight. */
  reprocess(input: ReadBatch, rejected: ReadonlyMap<number, Verdict>): Promise<ProcessedBatch> {
    for (const [origin, verdict] of rejected) {
      const refusal = this.#refuse(input, origin, verdict)
      if (refusal) throw refusal
      input.verdicts.excluded.set(origin, verdict)
    }
    // A new cache, not a cleared one: a pass that ran out of time may still be using the old.
    this.#state = this.#emptyCache()
    return this.process(input)
  }

  async #passUntilClean(input: ReadBatch, cache: StateCache): Promise<ProcessedBatch> {
    const { clock } = this.#attempt.settings
    const started = clock.elapsed()
    cache.trim()
    for (let round = 1; ; round++) {
      const pass = new Pass({
        verdicts: input.verdicts,
        round,
        refuse: (origin, verdict) => this.#refuse(input, origin, verdict),
        pause: () => this.#attempt.pause(),
      })
      const outputs = await this.#run(pass, input, cache)
      if (!pass.spoiled) {
        const deadLetters = deadLettersOf(input, new Map([...input.verdicts.excluded, ...pass.undone]))
        const state = cache.seal(pass)
        return { input, pass, outputs, state, deadLetters, processMs: clock.elapsed() - started }
      }
      cache.revert()
    }
  }

  async #run(pass: Pass, input: ReadBatch, cache: StateCache): Promise<readonly Output[]> {
    const { entries, steps, outputs } = wire(this.#attempt.graph, pass, cache, this.#writers)
    pass.origin = -1
    for (const part of input.parts) {
      const cursor = part.slice.cursor()
      const entry = entries.get(part.node) as Entry
      while (this.#pushTurn(pass, part, cursor, entry)) await this.#attempt.pause()
    }
    for (const step of steps) await step.finish?.()
    return outputs
  }

  /** The per-record loop. Returns false when the cursor has run out. */
  #pushTurn(pass: Pass, { node, range }: BatchPart, cursor: RecordCursor, { decode, emit }: Entry): boolean {
    const { maxRecordBytes } = this.#attempt.settings
    while (cursor.next()) {
      const origin = pass.origin + 1
      if (pass.begin(origin)) {
        try {
          pass.at = node.label
          pass.stage = 'decode'
          const size = cursor.valueEnd - cursor.valueStart + cursor.keyEnd - cursor.keyStart
          if (size > maxRecordBytes) throw new Error(`${size} bytes, over the limit of ${maxRecordBytes}`)
          const item = decode(cursor, range)
          pass.stage = 'process'
          emit(item)
        } catch (error) {
          pass.fail(error)
        }
      }
      if ((origin + 1) % ITEMS_PER_TURN === 0) return true
    }
    return false
  }

  #refuse(input: ReadBatch, origin: number, verdict: Verdict): OncewardError | undefined {
    return this.#attempt.settings.onBadRecord === 'stop' ? badRecordError(input, origin, verdict) : undefined
  }
}
