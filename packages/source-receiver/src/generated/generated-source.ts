import { OncewardError, type Source } from '@onceward/core'
import type {
  Partition,
  Position,
  ReadRequest,
  Slice,
  SourceContext,
  SourceReader,
} from '@onceward/core/connector'
import { checkName } from '@onceward/core/internal'
import { sliceOf } from '../rows/slice-of.ts'
import { itemDecoder } from '../shared/item-decoder.ts'
import type { GeneratedBatch } from './generated-batch.ts'

/** Input that is a function of the offset, and so needs no log. */
export interface BatchGenerator {
  /** The batch that holds `offset`, if there is one yet. */
  at(offset: bigint): GeneratedBatch | undefined
  /** The offset at which a drain ends, given the next batch to be read. */
  drainEnd(next: GeneratedBatch): bigint
  /** The least time between two batches under the continuous trigger. */
  readonly pauseMs: number
}

const POLL_MS = 250

export function generatedSource<T>(name: string, generator: BatchGenerator): Source<T> {
  const decoder = itemDecoder<T>()
  return {
    name: checkName('name', name),
    generated: true,
    open: (context) => new GeneratedReader({ topic: name, partition: 0 }, generator, context),
    decode: (record) => decoder.decode(record.bytes, record.valueStart, record.valueEnd),
  }
}

/** Reports only one generated batch at a time to the engine, so that two are never processed as one. */
class GeneratedReader implements SourceReader {
  readonly #partition: Partition
  readonly #generator: BatchGenerator
  readonly #context: SourceContext
  #draining = false
  #nextBatchAt = Number.NEGATIVE_INFINITY
  #endWait = (): void => {}

  constructor(partition: Partition, generator: BatchGenerator, context: SourceContext) {
    this.#partition = partition
    this.#generator = generator
    this.#context = context
  }

  async partitions(): Promise<readonly Partition[]> {
    return [this.#partition]
  }

  async startPositions(): Promise<readonly Position[]> {
    return [{ ...this.#partition, offset: 0n, fingerprint: null }]
  }

  async claimed({ draining }: { readonly draining: boolean }): Promise<void> {
    this.#draining = draining
  }

  async ends(positions: readonly Position[]): Promise<readonly bigint[]> {
    this.#endWait()
    return positions.map((position) => {
      this.#verify(position)
      const batch = this.#generator.at(position.offset)
      if (!batch) return position.offset
      if (this.#draining) return this.#generator.drainEnd(batch)
      return this.#context.clock.elapsed() < this.#nextBatchAt ? position.offset : batch.until
    })
  }

  async read(requests: readonly ReadRequest[], maxBytes: number): Promise<readonly Slice[]> {
    const { clock, intervalMs } = this.#context
    return requests.map((request) => {
      const batch = this.#generator.at(request.position.offset)
      if (!batch) throw this.#rewritten(request.position)
      const slice = sliceOf([batch], request, maxBytes)
      if (slice.next.offset === batch.until && intervalMs === undefined)
        this.#nextBatchAt = clock.elapsed() + this.#generator.pauseMs
      return { ...slice, next: { ...slice.next, fingerprint: batch.digest } }
    })
  }

  waitForInput(): Promise<void> {
    const { clock } = this.#context
    const dueInMs = this.#nextBatchAt - clock.elapsed()
    return new Promise((resolve) => {
      const cancel = clock.after(dueInMs > 0 ? dueInMs : POLL_MS, resolve)
      this.#endWait = () => {
        cancel()
        resolve()
      }
    })
  }

  async close(): Promise<void> {
    this.#endWait()
  }

  #verify(position: Position): void {
    const { offset, fingerprint } = position
    if (fingerprint !== null && this.#generator.at(offset - 1n)?.digest !== fingerprint)
      throw this.#rewritten(position)
  }

  #rewritten({ topic, offset }: Position): OncewardError {
    return new OncewardError('INPUT_REWRITTEN', 'The items are not those that were read before', {
      topic,
      offset,
      remedy: 'Give the source a new name, or run `onceward reset`.',
    })
  }
}
