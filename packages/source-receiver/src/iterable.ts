import { once } from 'node:events'
import { Readable } from 'node:stream'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { type Decoder, OncewardError, type Source } from '@onceward/core'
import { checkFlag, checkOptions, invalidOption, messageOf, stringifyTagged } from '@onceward/core/internal'
import { MiB } from './log/options.ts'
import { pushSource } from './push/push-source.ts'
import { type BuiltInContext, commonSettings, type PushOptions } from './push/receiver-settings.ts'
import { BadInput } from './push/records.ts'
import { itemDecoder } from './shared/item-decoder.ts'

type Items<T> = AsyncIterable<T> | Iterable<T>

/** An iterable, or a function that makes one. `signal` aborts when receiving must end. */
export type IterableInput<T> =
  | AsyncIterable<T>
  | Iterable<T>
  | ((context: { readonly signal: AbortSignal }) => AsyncIterable<T> | Iterable<T>)

/** The options of `iterable()`. */
export interface IterableOptions extends PushOptions {
  /** The log and the offsets are stored under it, so several iterables need one each. Default `'iterable'`. */
  readonly name?: string
  /** The function gives the same items each time, so those that are logged can be skipped. Default `false`. */
  readonly replayable?: boolean
}

const MAX_ITEM_BYTES = 32 * MiB
const SKIPS_PER_TURN = 10_000

const ONCE = {
  guarantee: 'at-most-once',
  note: 'Items are lost in a crash before they are logged. A new run takes all that the iterable gives',
} as const
const REPLAYED = {
  guarantee: 'exactly-once',
  note: 'Logged together with their count, which a new run skips',
} as const

/**
 * The text or bytes that an iterable gives, each through the decoder `value`.
 *
 * @example
 * ```ts
 * import { json } from '@onceward/core'
 * import { iterable } from '@onceward/source-receiver'
 *
 * const events = app.from(iterable(['{"id":1}', '{"id":2}'], { value: json() }))
 * ```
 */
export function iterable<V>(
  items: IterableInput<string | Uint8Array>,
  options: IterableOptions & { readonly value: Decoder<V> },
): Source<V>
/**
 * The items of an iterable, or of a function that makes one. They may be any values that state can hold.
 *
 * @example
 * ```ts
 * import { iterable } from '@onceward/source-receiver'
 *
 * function* numbers() {
 *   for (let number = 1; number <= 1000; number++) yield { number }
 * }
 *
 * const items = app.from(iterable(numbers, { replayable: true }))
 * ```
 */
export function iterable<T>(items: IterableInput<T>, options?: IterableOptions): Source<T>
export function iterable(
  items: IterableInput<unknown>,
  options: IterableOptions & { readonly value?: Decoder<unknown> } = {},
): Source<unknown> {
  checkOptions('iterable()', options, ['name', 'value', 'replayable', 'maxLogBytes', 'retry'])
  const { name = 'iterable', value, replayable = false } = options
  checkFlag('replayable', replayable)
  if (typeof items !== 'function') {
    checkIterable(items)
    if (replayable) throw invalidOption('A replayable iterable', 'a function that makes it anew', items)
  }
  const receive = async (context: BuiltInContext): Promise<void> => {
    const { signal } = context
    // An iterable may never give its next item, so a stop does not wait for that.
    const aborted = once(signal, 'abort')
    try {
      const opened = typeof items === 'function' ? items({ signal }) : items
      await Promise.race([aborted, copy(iteratorOf(opened, signal), context, !!value, replayable)])
    } catch (cause) {
      if (replayable) throw cause
      const isFatal = cause instanceof OncewardError && !cause.transient
      throw isFatal
        ? cause
        : new OncewardError('UNEXPECTED', `The iterable threw: ${messageOf(cause)}`, { cause })
    }
  }
  const intake = replayable ? REPLAYED : ONCE
  return pushSource({ ...commonSettings({ ...options, name }), intake, receive }, value ?? itemDecoder())
}

function checkIterable(items: unknown): void {
  if (typeof items === 'object' && items && (Symbol.asyncIterator in items || Symbol.iterator in items))
    return
  throw invalidOption('The argument of iterable()', 'an iterable, or a function that returns one', items)
}

function iteratorOf(items: Items<unknown>, signal: AbortSignal): AsyncIterator<unknown> | Iterator<unknown> {
  checkIterable(items)
  const iterator = Symbol.asyncIterator in items ? items[Symbol.asyncIterator]() : items[Symbol.iterator]()
  const release = async (): Promise<unknown> => {
    // A stream's iterator does not answer `return` until its next chunk comes, so the stream is destroyed
    // first.
    if (items instanceof Readable) items.destroy()
    return iterator.return?.()
  }
  signal.addEventListener('abort', () => void release().catch(() => {}))
  return iterator
}

async function copy(
  iterator: AsyncIterator<unknown> | Iterator<unknown>,
  { checkpoint, signal, write, ready }: BuiltInContext,
  isRaw: boolean,
  replayable: boolean,
): Promise<void> {
  const logged = replayable ? Number(checkpoint ?? 0) : 0
  for (let count = 1; ; count++) {
    await ready()
    if (signal.aborted) return
    const { done, value } = await iterator.next()
    if (done && count <= logged) {
      const reason = `The iterable ended after ${count - 1} items, but ${logged} were logged before`
      throw new OncewardError('INPUT_REWRITTEN', reason, {
        remedy: 'If this is new input, give it a new name.',
      })
    }
    if (done) return
    if (count > logged) void write([encode(value, isRaw)], replayable ? { checkpoint: String(count) } : {})
    else if (count % SKIPS_PER_TURN === 0) await nextTurn()
  }
}

function encode(item: unknown, isRaw: boolean): unknown {
  try {
    const value = isRaw ? item : stringifyTagged(item)
    const isTooLarge =
      (typeof value === 'string' || value instanceof Uint8Array) && Buffer.byteLength(value) > MAX_ITEM_BYTES
    return isTooLarge ? BadInput.shown(item, 'an item of over 32 MiB') : value
  } catch (error) {
    return BadInput.shown(item, messageOf(error))
  }
}
