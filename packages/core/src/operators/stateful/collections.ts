import { checkName, checkOptions, invalidOption } from '../../shared/option-checks.ts'
import type { ExpiringStateOptions } from '../../state/common/table-spec.ts'
import { EXPIRING_STATE_OPTIONS } from '../../state/common/table-spec.ts'
import type { Key } from '../../state/encoding/state-key.ts'
import { BOUNDS_PART, OVERFLOW_PART } from '../../state/sub-keys/sub-key-forms.ts'

/** One key's map, for the length of one call. Values are copied in and out, so set a value again after changing it. */
export interface StateMap<K, V> extends Iterable<[K, V]> {
  /** The entry's value, or `undefined` if there is none. */
  get(key: K): V | undefined
  /** Whether there is an entry. */
  has(key: K): boolean
  /** Adds or replaces an entry, and starts its `ttl`. */
  set(key: K, value: V): void
  /** Does nothing if there is no such entry. */
  delete(key: K): void
  /** Deletes every entry. */
  clear(): void
  /** The entries, in the order of their keys as JSON. They are read as you go, and you may change the map meanwhile. */
  entries(): IterableIterator<[K, V]>
}

/** One key's list, for the length of one call. Values are copied in and out. */
export interface StateList<V> extends Iterable<V> {
  /** How many items it has. */
  readonly length: number
  /** The item at an index. A negative index counts from the end. */
  at(index: number): V | undefined
  /** Adds an item at the end, and starts its `ttl`. */
  push(value: V): void
  /** Removes the first item, and returns it. */
  shift(): V | undefined
  /** Removes the last item, and returns it. */
  pop(): V | undefined
  /** Removes every item. */
  clear(): void
}

/** Names a map that each key of `process()` has. `mapState()` makes one. */
export interface MapState<K, V> {
  /** Tells it from a list. */
  readonly kind: 'map'
  /** Its state is stored under `operator/name`. */
  readonly name: string
  /** They apply to each value. */
  readonly options: ExpiringStateOptions<V>
  /** It is never set, and only carries the type of the keys. */
  readonly keyType?: K
}

/** Names a list that each key of `process()` has. `listState()` makes one. */
export interface ListState<V> {
  /** Tells it from a map. */
  readonly kind: 'list'
  /** Its state is stored under `operator/name`. */
  readonly name: string
  /** They apply to each item. */
  readonly options: ExpiringStateOptions<V>
}

export type Collection = MapState<unknown, unknown> | ListState<unknown>

const TAKEN_NAMES = ['event-timers', 'wall-timers', OVERFLOW_PART, BOUNDS_PART]

function checked<V>(
  owner: string,
  name: string,
  options: ExpiringStateOptions<V>,
): Omit<ListState<V>, 'kind'> {
  checkName(`The name of ${owner}`, name)
  if (TAKEN_NAMES.includes(name))
    throw invalidOption(`The name of ${owner}`, 'one that is not reserved', name)
  checkOptions(owner, options, EXPIRING_STATE_OPTIONS)
  return { name, options }
}

/**
 * Declares a map for each key of `process()`. Only the entries that you touch are read and written. Each entry has its
 * own `ttl`, which is by default that of the operator.
 *
 * @example
 * ```ts
 * import { mapState } from '@onceward/core'
 *
 * // Emits the first payment of each amount for an account.
 * const amounts = mapState<number, true>('amounts', { ttl: '30d' })
 * const firsts = payments
 *   .keyBy((payment) => payment.account)
 *   .process<undefined, string>('firsts', {
 *     collections: [amounts],
 *     onItem(payment, context) {
 *       const seen = context.map(amounts)
 *       if (!seen.has(payment.cents)) context.emit(payment.id)
 *       seen.set(payment.cents, true)
 *     },
 *   })
 * ```
 */
export function mapState<K extends Key, V>(
  name: string,
  options: ExpiringStateOptions<V> = {},
): MapState<K, V> {
  return { kind: 'map', ...checked('mapState()', name, options) }
}

/**
 * Declares a list for each key of `process()`. Only the items that you touch are read and written. Each item has its
 * own `ttl`, which is by default that of the operator.
 *
 * @example
 * ```ts
 * import { listState } from '@onceward/core'
 *
 * // Emits the payment that came a thousand before this one.
 * const recent = listState<string>('recent')
 * const older = payments
 *   .keyBy((payment) => payment.account)
 *   .process<undefined, string>('older', {
 *     collections: [recent],
 *     onItem(payment, context) {
 *       const ids = context.list(recent)
 *       ids.push(payment.id)
 *       if (ids.length > 1000) context.emit(ids.shift() as string)
 *     },
 *   })
 * ```
 */
export function listState<V>(name: string, options: ExpiringStateOptions<V> = {}): ListState<V> {
  return { kind: 'list', ...checked('listState()', name, options) }
}
