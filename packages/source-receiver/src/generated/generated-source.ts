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
import { itemDecoder } from '../items.ts'
import { sliceOf } from '../log/slice-of.ts'
import type { Entry } from './entry.ts'

/** Input that is a function of the offset, and so needs no log. */
export interface Script {
  /** The entry that holds `offset`, if there is one yet. */
  at(offset: bigint): Entry | undefined
  /** Where a drain ends, if not with the next entry. */
  end?(): bigint
  /** The least time between two entries under the continuous trigger. */
  readonly pauseMs: number
}

const POLL_MS = 250

export function generatedSource<T>(name: string, script: Script): Source<T> {
  const decoder = itemDecoder<T>()
  return {
    name: checkName('name', name),
    generated: true,
    open: (context) => new ScriptReader({ topic: name, partition: 0 }, script, context),
    decode: (record) => decoder.decode(record.bytes, record.valueStart, record.valueEnd),
  }
}

/** Shows the engine one entry at a time, so that each gets a batch of its own. */
class ScriptReader implements SourceReader {
  readonly #partition: Partition
  readonly #script: Script
  readonly #context: SourceContext
  #draining = false
  #nextEntryAt = Number.NEGATIVE_INFINITY
  #endWait = (): void => {}

  constructor(partition: Partition, script: Script, context: SourceContext) {
    this.#partition = partition
    this.#script = script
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
      const entry = this.#script.at(position.offset)
      if (!entry) return position.offset
      if (this.#draining) return this.#script.end?.() ?? entry.until
      return this.#context.clock.elapsed() < this.#nextEntryAt ? position.offset : entry.until
    })
  }

  async read(requests: readonly ReadRequest[], maxBytes: number): Promise<readonly Slice[]> {
    const { clock, intervalMs } = this.#context
    return requests.map((request) => {
      const entry = this.#script.at(request.position.offset)
      if (!entry) throw this.#rewritten(request.position)
      const slice = sliceOf([entry], request, maxBytes)
      if (slice.next.offset === entry.until && intervalMs === undefined)
        this.#nextEntryAt = clock.elapsed() + this.#script.pauseMs
      return { ...slice, next: { ...slice.next, fingerprint: entry.digest } }
    })
  }

  waitForInput(): Promise<void> {
    const { clock } = this.#context
    const dueInMs = this.#nextEntryAt - clock.elapsed()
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
    if (fingerprint !== null && this.#script.at(offset - 1n)?.digest !== fingerprint)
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
