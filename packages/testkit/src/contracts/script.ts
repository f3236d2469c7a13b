import { OncewardError, type Sink, type Source } from '@onceward/core'
import type { SinkBuffer } from '@onceward/core/connector'
import { systemClock } from '@onceward/core/internal'
import { MemoryLog } from '../memory-log.ts'

/** What a record makes the pipeline do: add the item with an id, add a bad item, throw, or be rejected elsewhere. */
export type Action = number | { readonly bad: number } | 'throw' | 'reject'

const PARTITIONS = 2

/** The input of a sink under test. Each record is a list of actions. */
export class Script {
  readonly #log = new MemoryLog('contract', PARTITIONS, systemClock)
  readonly #records: { partition: number; offset: bigint; actions: readonly Action[] }[] = []
  #lastId = 0

  readonly source: Source<{ readonly actions: readonly Action[] }> = {
    name: 'contract',
    open: () => this.#log.reader(),
    decode: ({ bytes, valueStart, valueEnd }) => JSON.parse(bytes.toString('utf8', valueStart, valueEnd)),
  }

  newId(): number {
    return ++this.#lastId
  }

  add(actions: readonly Action[], partition = 0): void {
    const offset = this.#log.append({ partition, value: JSON.stringify({ actions }) })
    this.#records.push({ partition, offset, actions })
  }

  /** Good records of one item each, over all partitions. */
  addGood(count: number): void {
    for (let index = 0; index < count; index++) this.add([this.newId()], index % PARTITIONS)
  }

  get badRecords(): number {
    return this.#records.filter(({ actions }) => !areIds(actions)).length
  }

  /** The ids of the good records before these positions, or of all. */
  idsBefore(positions?: readonly { partition: number; offset: bigint }[]): number[] {
    return this.#records
      .filter(
        ({ partition, offset }) =>
          positions?.some((each) => each.partition === partition && offset < each.offset) ?? true,
      )
      .flatMap(({ actions }) => (areIds(actions) ? actions : []))
  }
}

const areIds = (actions: readonly Action[]): actions is number[] =>
  actions.every((action) => typeof action === 'number')

/** Rejects all its items within the transaction, as a table does with rows that break a constraint. */
export const rejectingSink: Sink<unknown> = {
  name: 'rejecting',
  delivery: 'transactional',
  open: async () => ({
    buffer(): SinkBuffer<unknown> {
      const items: unknown[] = []
      const error = new OncewardError('DATA_REJECTED', 'Rejected by the contract suite')
      return {
        add: (item) => void items.push(item),
        truncate: (count) => void items.splice(count),
        write: () => Promise.reject(error),
        screen: async () => items.map((_, index) => ({ index, error })),
      }
    },
  }),
}
