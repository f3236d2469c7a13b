import { createHash } from 'node:crypto'
import type { BatchInfo, Sink, SinkBuffer } from '../ports/sink.ts'
import { messageOf, OncewardError } from '../shared/errors.ts'
import { type OffsetRange, partitionKey } from '../shared/offsets.ts'
import { checkFlag, checkFunction, checkInteger, checkName, checkOptions } from '../shared/option-checks.ts'
import { pushTo } from '../shared/push-to.ts'

/** What comes with the items of a `foreachBatch` or `foreachPartition` call. */
export interface KeyedBatch extends BatchInfo {
  /** The same whenever these items come again, and never the same for others. Safe in a URL or a header. */
  readonly key: string
  /** Aborts when the worker gives the batch up. */
  readonly signal: AbortSignal
}

/** Writes items to another system, and may return a promise. If it fails, the batch is tried again. */
export type BatchWriter<T> = (items: T[], batch: KeyedBatch) => unknown

/** The options of `foreachBatch()`. */
export interface ForeachOptions {
  /**
   * False if the target cannot tell a repeat. The output is then at least once, with a new key each time. Default
   * true.
   */
  readonly idempotent?: boolean
}

/** The options of `foreachPartition()`. */
export interface ForeachPartitionOptions extends ForeachOptions {
  /** Calls at a time. Default 8. */
  readonly concurrency?: number
}

type Call<T> = (items: T[], batch: BatchInfo) => Promise<void>
type Send<T> = (
  call: Call<T>,
  items: T[],
  ...rest: Parameters<Required<SinkBuffer<T>>['send']>
) => Promise<void>

export function foreachBatch<T>(name: string, write: BatchWriter<T>, options: ForeachOptions): Sink<T> {
  checkOptions('foreachBatch()', options, ['idempotent'])
  return foreach('foreachBatch()', name, write, options, (call, items, batch) => call([...items], batch))
}

export function foreachPartition<T>(
  name: string,
  write: BatchWriter<T>,
  options: ForeachPartitionOptions,
): Sink<T> {
  checkOptions('foreachPartition()', options, ['idempotent', 'concurrency'])
  const concurrency = checkInteger('concurrency', options.concurrency ?? 8)
  const send: Send<T> = async (call, items, batch, rangeOf) => {
    const groups = new Map<OffsetRange | undefined, T[]>()
    for (const [index, item] of items.entries()) pushTo(groups, rangeOf(index), item)
    const queue = groups.entries()
    const work = async (): Promise<void> => {
      for (const [range, group] of queue) await call(group, { ...batch, ranges: range ? [range] : [] })
    }
    await Promise.all(Array.from({ length: Math.min(concurrency, groups.size) }, work))
  }
  return { ...foreach('foreachPartition()', name, write, options, send), byPartition: true }
}

function foreach<T>(
  owner: string,
  name: string,
  write: BatchWriter<T>,
  { idempotent = true }: ForeachOptions,
  send: Send<T>,
): Sink<T> {
  checkName(`The name of ${owner}`, name)
  checkFlag('idempotent', idempotent)
  checkFunction(`The second argument of ${owner}`, write)
  return {
    name,
    delivery: idempotent ? 'idempotent' : 'at-least-once',
    async open(context) {
      const { signal, pipelineId, epoch } = context
      // Computed results have no range, so two workers of a group could give different items the same key. The epoch
      // tells them apart. An idempotent output leaves it out, since a repeated batch must have the same key.
      const scope = idempotent ? [pipelineId, name] : [pipelineId, name, String(epoch)]
      const call: Call<T> = async (items, batch) => {
        signal.throwIfAborted()
        try {
          await write(items, { ...batch, key: keyOf(scope, batch), signal })
        } catch (cause) {
          if (cause instanceof OncewardError) throw cause
          throw new OncewardError('OUTPUT_UNAVAILABLE', `${owner} threw: ${messageOf(cause)}`, { cause })
        }
      }
      return {
        buffer() {
          const items: T[] = []
          return {
            add: (item) => void items.push(item),
            truncate: (count) => void items.splice(count),
            send: (batch, rangeOf) => send(call, items, batch, rangeOf),
          }
        },
      }
    },
  }
}

/** The key includes the ranges, so that different records never share one, even in a store that cannot pin batches. */
function keyOf(scope: readonly string[], { pipeline, generation, time, ranges }: BatchInfo): string {
  const described = ranges.map((range) => `${partitionKey(range)}\0${range.from}\0${range.until}`).sort()
  const digest = createHash('sha256')
    .update(JSON.stringify([...scope, described]))
    .digest('hex')
  return `${pipeline}-g${generation}-${time}-${digest.slice(0, 24)}`
}
