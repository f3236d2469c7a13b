import { flowOf } from '../graph/flow.ts'
import type { Graph } from '../graph/graph.ts'
import type { Outlet } from '../graph/nodes.ts'
import type { AnyOperator, Operator } from '../graph/operator.ts'
import { type Invertible, inverseWindow } from '../operators/batch-windows/inverse-window.ts'
import type { WindowOptions, WindowPlace } from '../operators/batch-windows/slides.ts'
import { forPairs, type ReduceByKeyAndWindowOptions, window } from '../operators/batch-windows/window.ts'
import { type EventTimeOptions, eventTime } from '../operators/event-time/event-time.ts'
import {
  changesOf,
  type EventWindowOptions,
  eventWindow,
  type WindowResult,
} from '../operators/event-time/event-window.ts'
import {
  type IntervalJoinOptions,
  intervalJoin,
  type Joined,
  type JoinType,
  type LateItem,
} from '../operators/event-time/interval-join.ts'
import type { Aggregator } from '../operators/fold.ts'
import {
  type BatchWriter,
  type ForeachOptions,
  type ForeachPartitionOptions,
  foreachBatch,
  foreachPartition,
} from '../operators/foreach.ts'
import { lookup } from '../operators/lookup.ts'
import { type MapAsyncOptions, mapAsync } from '../operators/map-async.ts'
import type { Pair } from '../operators/pairs.ts'
import {
  aggregateByKey,
  count,
  countByValue,
  groupByKey,
  reduce,
  reduceByKey,
} from '../operators/per-batch/folds.ts'
import { cogroup, join } from '../operators/per-batch/joins.ts'
import { type SortKey, sorted } from '../operators/per-batch/sorting.ts'
import { type Items, mapPartitions, transform } from '../operators/per-batch/transform.ts'
import { printSink } from '../operators/print.ts'
import { aggregate } from '../operators/stateful/aggregate.ts'
import { type DedupeOptions, dedupe } from '../operators/stateful/dedupe.ts'
import { type JoinTableOptions, joinTable } from '../operators/stateful/join-table.ts'
import {
  type MapWithStateOptions,
  mapWithState,
  type State,
  stateSnapshots,
} from '../operators/stateful/map-with-state.ts'
import type { ConnectedProcessOptions } from '../operators/stateful/process.ts'
import { type ProcessOptions, process } from '../operators/stateful/process.ts'
import { type RunningTopOptions, runningTop } from '../operators/stateful/running-top.ts'
import { type UpdateStateByKeyOptions, updateStateByKey } from '../operators/stateful/update-state-by-key.ts'
import {
  filter,
  flatMap,
  flatMapValues,
  type KeyByOptions,
  keyBy,
  map,
  mapValues,
  union,
  values,
} from '../operators/stateless.ts'
import type { Lookup } from '../ports/lookup.ts'
import { type BatchInfo, DELIVERIES, type Sink } from '../ports/sink.ts'
import type { OffsetRange } from '../shared/offsets.ts'
import { checkChoice, checkInteger, checkOptions, invalidOption } from '../shared/option-checks.ts'
import { type ExpiringStateOptions, STATE_OPTIONS, type StateOptions } from '../state/common/table-spec.ts'
import type { Key } from '../state/encoding/state-key.ts'

/** Any type. Used as a constraint, it makes TypeScript infer `[word, 1]` as a pair and not as an array. */
type Item = [unknown] | NonNullable<unknown> | null | undefined

/** A stream of `[key, value]` pairs, as `keyBy()` makes. */
export type KeyedStream<K, V> = Stream<Pair<K, V>>

type KeyOf<T> = T extends Pair<infer K, unknown> ? K : never
type ValueOf<T> = T extends Pair<unknown, infer V> ? V : never
type Reducer<T> = (a: T, b: T) => T

/** The results of an event-time operator, and the items that came too late for it. */
export type WithLate<T, Late> = Stream<T> & {
  /** The items that came too late. Unless something consumes them, they are dropped with a warning. */
  late(): Stream<Late>
}

/** The results of `eventWindow()`. */
export type WindowedStream<K, V, Result> = WithLate<WindowResult<K, Result>, [K, V]> & {
  /** Each result by `[key, start]`, after a `null` for each session that it replaces, as `table().changes()` takes them. */
  changes(): Stream<[[K, Date], WindowResult<K, Result> | null]>
}

/** The results of `mapWithState()`, and its state. */
export type WithSnapshots<T, K, S> = Stream<T> & {
  /** In each batch, every key with its state. All of that is then held in memory. */
  stateSnapshots(): Stream<[K, S]>
}

const SUM: Invertible<number> = { reduce: (a, b) => a + b, inverse: (a, b) => a - b }
const WINDOW_OPTIONS = ['length', 'slide', ...STATE_OPTIONS] as const

/** Two keyed streams that share each key's state. */
export interface ConnectedStreams<K, V, W> {
  /** As `process()` on one stream. It has event timers only if both streams have event times. */
  process<S, Out>(name: string, options: ConnectedProcessOptions<K, V, W, S, Out>): Stream<Out>
}

/**
 * A flow of items, from `pipeline.from()`. Each method adds a step to the pipeline. A stream with several consumers is computed
 * once, and they see the same objects. An operator that takes a `name` keeps state, which is stored under it.
 */
export class Stream<T> {
  readonly #graph: Graph
  readonly #outlet: Outlet

  /** @internal */
  constructor(graph: Graph, outlet: Outlet) {
    this.#graph = graph
    this.#outlet = outlet
  }

  // Item by item

  /**
   * Replaces each item.
   *
   * @example
   * ```ts
   * const amounts = payments.map((payment) => payment.cents)
   * ```
   */
  map<U extends Item>(fn: (item: T) => U): Stream<U> {
    return this.#then(map(fn))
  }

  /** Keeps the items that a type guard accepts, and narrows their type. */
  filter<U extends T>(predicate: (item: T) => item is U): Stream<U>
  /**
   * Keeps the items for which `predicate` is true.
   *
   * @example
   * ```ts
   * const refunds = payments.filter((payment) => payment.cents < 0)
   * ```
   */
  filter(predicate: (item: T) => boolean): Stream<T>
  filter(predicate: (item: T) => boolean): Stream<T> {
    return this.#then(filter(predicate))
  }

  /**
   * Replaces each item by any number of items.
   *
   * @example
   * ```ts
   * const entries = payments.flatMap(({ account, cents }) => [
   *   { account, cents },
   *   { account: 'clearing', cents: -cents },
   * ])
   * ```
   */
  flatMap<U extends Item>(fn: (item: T) => Iterable<U>): Stream<U> {
    return this.#then(flatMap(fn))
  }

  /** The values of a source's records, or of `[key, value]` pairs. */
  values<V>(this: Stream<{ readonly value: V } | Pair<unknown, V>>): Stream<V> {
    return this.#then(values<V>())
  }

  /**
   * Makes `[key, item]` pairs, for the keyed operators.
   *
   * @example
   * ```ts
   * const byAccount = payments.keyBy((payment) => payment.account)
   * ```
   */
  keyBy<K extends Key | [Key]>(fn: (item: T) => K, options: KeyByOptions = {}): Stream<[K, T]> {
    return this.#then(keyBy(fn, options))
  }

  /** Replaces the value of each pair. */
  mapValues<K, V, U extends Item>(this: KeyedStream<K, V>, fn: (value: V) => U): Stream<[K, U]> {
    return this.#then(mapValues<K, V, U>(fn))
  }

  /** Replaces each pair by any number of pairs with the same key. */
  flatMapValues<K, V, U extends Item>(
    this: KeyedStream<K, V>,
    fn: (value: V) => Iterable<U>,
  ): Stream<[K, U]> {
    return this.#then(flatMapValues<K, V, U>(fn))
  }

  /** The items of all these streams. */
  union<Others extends unknown[]>(
    ...others: { [I in keyof Others]: Stream<Others[I]> }
  ): Stream<T | Others[number]> {
    return this.#then(union<T | Others[number]>(), ...others)
  }

  /**
   * Replaces each item by what a promise gives, several at a time, and keeps the order. Calls may repeat.
   *
   * @example
   * ```ts
   * const scored = payments.mapAsync(
   *   async (payment, signal) => {
   *     const response = await fetch(`http://localhost:8080/risk/${payment.id}`, { signal })
   *     return { ...payment, risk: Number(await response.text()) }
   *   },
   *   { concurrency: 8 },
   * )
   * ```
   */
  mapAsync<U extends Item>(
    fn: (item: T, signal: AbortSignal) => PromiseLike<U>,
    options: MapAsyncOptions = {},
  ): Stream<U> {
    return this.#then(mapAsync(fn, options))
  }

  /**
   * Adds each key's row of reference data, with one query per batch.
   *
   * @example
   * ```ts
   * import { table } from '@onceward/sink-postgres'
   *
   * const withOwners = payments
   *   .keyBy((payment) => payment.account)
   *   .lookup(table('accounts').lookup<{ owner: string }>({ key: ['id'], columns: ['owner'] }))
   *   .map(([, [payment, account]]) => ({ ...payment, owner: account?.owner }))
   * ```
   */
  lookup<K extends Key, V, Row>(
    this: KeyedStream<K, V>,
    rows: Lookup<K, Row>,
  ): Stream<[K, [V, Row | undefined]]> {
    return this.#then(lookup<K, V, Row>(rows))
  }

  // Batch by batch

  /** Replaces the items of each batch, even an empty one. */
  transform<U extends Item>(fn: (items: T[], batch: BatchInfo) => Items<U>): Stream<U> {
    return this.#then(transform(fn))
  }

  /** Replaces the items of each input partition in a batch. Computed results come together, with no range. */
  mapPartitions<U extends Item>(fn: (items: T[], range: OffsetRange | undefined) => Items<U>): Stream<U> {
    return this.#then(mapPartitions(fn))
  }

  /** The number of items in each batch, even an empty one. */
  count(): Stream<number> {
    return this.#then(count())
  }

  /** The items of each batch that has any, reduced to one. */
  reduce(fn: (a: T, b: T) => T): Stream<T> {
    return this.#then(reduce(fn))
  }

  /** How often each item occurs in a batch. */
  countByValue<K extends Key>(this: Stream<K>): Stream<[K, number]> {
    return this.#then(countByValue<K>())
  }

  /** Each key's values in a batch, reduced to one. */
  reduceByKey<K extends Key, V>(this: KeyedStream<K, V>, fn: Reducer<V>): Stream<[K, V]> {
    return this.#then(reduceByKey<K, V>(fn))
  }

  /** Each key's values in a batch, folded into a result. */
  aggregateByKey<K extends Key, V, Result = V>(
    this: KeyedStream<K, V>,
    aggregator: Aggregator<V, Result>,
  ): Stream<[K, Result]> {
    return this.#then(aggregateByKey<K, V, Result>(aggregator))
  }

  /** Each key's values in a batch. */
  groupByKey<K extends Key, V>(this: KeyedStream<K, V>): Stream<[K, V[]]> {
    return this.#then(groupByKey<K, V>())
  }

  /** Each key's values in a batch, from both streams. */
  cogroup<K extends Key, V, W>(
    this: KeyedStream<K, V>,
    other: KeyedStream<NoInfer<K>, W>,
  ): Stream<[K, [V[], W[]]]> {
    return this.#then(cogroup<K, V, W>(), other)
  }

  /** Every combination of values with the same key in the same batch. */
  join<K extends Key, V, W>(this: KeyedStream<K, V>, other: KeyedStream<NoInfer<K>, W>): Stream<[K, [V, W]]> {
    return this.#then(join<K, V, W, [V, W]>('join'), other)
  }

  /** Like `join`, and keeps this stream's values that have no partner. */
  leftOuterJoin<K extends Key, V, W>(
    this: KeyedStream<K, V>,
    other: KeyedStream<NoInfer<K>, W>,
  ): Stream<[K, [V, W | undefined]]> {
    return this.#then(join<K, V, W, Joined<'left', V, W>>('leftOuterJoin'), other)
  }

  /** Like `join`, and keeps the other stream's values that have no partner. */
  rightOuterJoin<K extends Key, V, W>(
    this: KeyedStream<K, V>,
    other: KeyedStream<NoInfer<K>, W>,
  ): Stream<[K, [V | undefined, W]]> {
    return this.#then(join<K, V, W, Joined<'right', V, W>>('rightOuterJoin'), other)
  }

  /** Like `join`, and keeps all values that have no partner. */
  fullOuterJoin<K extends Key, V, W>(
    this: KeyedStream<K, V>,
    other: KeyedStream<NoInfer<K>, W>,
  ): Stream<[K, [V | undefined, W | undefined]]> {
    return this.#then(join<K, V, W, Joined<'full', V, W>>('fullOuterJoin'), other)
  }

  /** Sorts each batch, by default in ascending order. Equal items keep their order. */
  sortBy(by: (item: T) => SortKey, order: 'ascending' | 'descending' = 'ascending'): Stream<T> {
    const direction = checkChoice('The order', order, ['ascending', 'descending']) === 'ascending' ? 1 : -1
    return this.#then(sorted('sortBy', by, direction, Number.POSITIVE_INFINITY))
  }

  /** The `count` greatest items of each batch, greatest first. */
  top(count: number, by: (item: T) => SortKey): Stream<T> {
    return this.#then(sorted('top', by, -1, checkInteger('The count of top()', count)))
  }

  // Windows over batch time

  /**
   * At each slide, all items of the window.
   *
   * @example
   * ```ts
   * const largest = payments.window('recent', { length: '1m', slide: '10s' }).top(3, (payment) => payment.cents)
   * ```
   */
  window(name: string, options: WindowOptions & StateOptions<T>): Stream<T> {
    return this.#window(name, 'window', options)
  }

  /** At each slide, each key's values in the window. */
  groupByKeyAndWindow<K extends Key, V>(
    this: KeyedStream<K, V>,
    name: string,
    options: WindowOptions & StateOptions<Pair<K, V>>,
  ): Stream<[K, V[]]> {
    return this.#window(name, 'groupByKeyAndWindow', options).groupByKey()
  }

  /** At each slide, the window's items reduced to one. With an inverse, a slide costs only what enters and leaves. */
  reduceByWindow<V>(
    this: Stream<V>,
    name: string,
    reducer: Reducer<V> | Invertible<V>,
    options: WindowOptions & StateOptions<V>,
  ): Stream<V> {
    if (typeof reducer === 'function')
      return this.reduce(reducer).#window(name, 'reduceByWindow', options).reduce(reducer)
    return this.keyBy(() => null)
      .#inverseWindow(name, 'reduceByWindow', reducer, options)
      .values()
  }

  /** At each slide from the first item on, the number of items in the window. */
  countByWindow(name: string, options: WindowOptions): Stream<number> {
    checkOptions('countByWindow()', options, ['length', 'slide'])
    return this.map((): [null, number] => [null, 1])
      .#inverseWindow(name, 'countByWindow', SUM, options)
      .values()
  }

  /** At each slide, how often each item occurs in the window. */
  countByValueAndWindow<K extends Key>(
    this: Stream<K>,
    name: string,
    options: WindowOptions,
  ): Stream<[K, number]> {
    checkOptions('countByValueAndWindow()', options, ['length', 'slide'])
    const ones = this.map((item): [K, number] => [item, 1])
    return ones.#inverseWindow(name, 'countByValueAndWindow', SUM, options, ([, total]) => total !== 0)
  }

  /**
   * At each slide, each key's values in the window reduced to one. With an inverse, the cost of a slide does
   * not grow with the window's length, and a key stays until `filter` drops it.
   */
  reduceByKeyAndWindow<K extends Key, V>(
    this: KeyedStream<K, V>,
    name: string,
    reducer: Reducer<V> | Invertible<V>,
    options: ReduceByKeyAndWindowOptions<K, V>,
  ): Stream<[K, V]> {
    const kind = 'reduceByKeyAndWindow'
    checkOptions(`${kind}()`, options, [...WINDOW_OPTIONS, 'filter'])
    const { filter, ...rest } = options
    if (typeof reducer !== 'function') return this.#inverseWindow(name, kind, reducer, rest, filter)
    const reduced = this.reduceByKey(reducer).#window(name, kind, forPairs<K, V>(rest)).reduceByKey(reducer)
    return filter ? reduced.filter(filter) : reduced
  }

  /** Like `reduceByKeyAndWindow` with an inverse, but emits only changed keys, and null for a key that has left. */
  windowChanges<K extends Key, V>(
    this: KeyedStream<K, V>,
    name: string,
    reducer: Invertible<V>,
    options: WindowOptions & StateOptions<V>,
  ): Stream<[K, V | null]> {
    checkOptions('windowChanges()', options, WINDOW_OPTIONS)
    return this.#then(
      inverseWindow<K, V>(this.#windowPlace(name, 'windowChanges'), reducer, options, { emit: 'changes' }),
    )
  }

  // State

  /**
   * Keeps a running result per key, and after each batch emits it for the keys that had input.
   *
   * @example
   * ```ts
   * const balances = payments
   *   .keyBy((payment) => payment.account)
   *   .aggregate('balance', { initial: () => 0, add: (sum, payment) => sum + payment.cents })
   * ```
   */
  aggregate<K extends Key, V, Result = V>(
    this: KeyedStream<K, V>,
    name: string,
    aggregator: Aggregator<V, Result>,
    options: ExpiringStateOptions<Result> = {},
  ): Stream<[K, Result]> {
    return this.#then(aggregate<K, V, Result>(name, aggregator, options))
  }

  /** In each batch, calls `update` for every key that has state or input, and emits all state. `undefined` deletes. */
  updateStateByKey<K extends Key, V, S>(
    this: KeyedStream<K, V>,
    name: string,
    update: (values: V[], state: S | undefined, key: K) => S | undefined,
    options: UpdateStateByKeyOptions<K, S> = {},
  ): Stream<[K, S]> {
    return this.#then(updateStateByKey(name, update, options))
  }

  /**
   * Calls `fn` for each pair with its key's state, and emits what it returns, unless that is `undefined`.
   *
   * @example
   * ```ts
   * import type { State } from '@onceward/core'
   *
   * const numbered = payments
   *   .keyBy((payment) => payment.account)
   *   .mapWithState('count', (_account, payment, state: State<number>) => {
   *     const number = (state.get() ?? 0) + 1
   *     state.update(number)
   *     return { ...payment, number }
   *   })
   * ```
   */
  mapWithState<K extends Key, V, S, Out extends Item>(
    this: KeyedStream<K, V>,
    name: string,
    fn: (key: K, value: V | undefined, state: State<S>) => Out | undefined,
    options: MapWithStateOptions<K, S> = {},
  ): WithSnapshots<Out, K, S> {
    const mapped = this.#then(mapWithState(name, fn, options))
    return Object.assign(mapped, { stateSnapshots: () => mapped.#side().#then(stateSnapshots<[K, S]>()) })
  }

  /**
   * Keyed state and durable timers, for what no other operator does. Give it the types of state and output.
   *
   * @example
   * ```ts
   * // Emits each account that has had no payment for an hour. The state is the time of the account's timer.
   * const quietAccounts = payments
   *   .keyBy((payment) => payment.account)
   *   .process<number, string>('quiet', {
   *     onItem(_payment, context) {
   *       if (context.state !== undefined) context.deleteTimer('wall', context.state)
   *       context.state = context.now + 3_600_000
   *       context.setTimer('wall', context.state)
   *     },
   *     onTimer(_timer, context) {
   *       context.emit(context.key)
   *       context.state = undefined
   *     },
   *   })
   * ```
   */
  process<S, Out>(
    this: KeyedStream<Key, unknown>,
    name: string,
    options: ProcessOptions<KeyOf<T>, ValueOf<T>, S, Out>,
  ): Stream<Out> {
    return this.#then(process(name, options, { timed: this.#outlet.traits.timed, hasOther: false }))
  }

  /**
   * Pairs this stream with another that has the same keys, so that one `process()` takes both.
   *
   * @example
   * ```ts
   * // Drops the payments of an account once it has had a large one.
   * const byAccount = payments.keyBy((payment) => payment.account)
   * const large = byAccount.filter(([, payment]) => payment.cents > 1_000_000)
   * const allowed = byAccount.connect(large).process<true, string>('blocked', {
   *   onItem(payment, context) {
   *     if (!context.state) context.emit(payment.id)
   *   },
   *   onOther(_payment, context) {
   *     context.state = true
   *   },
   * })
   * ```
   */
  connect<K extends Key, V, W>(
    this: KeyedStream<K, V>,
    other: KeyedStream<NoInfer<K>, W>,
  ): ConnectedStreams<K, V, W> {
    return {
      process: (name, options) => {
        const timed = this.#outlet.traits.timed && other instanceof Stream && other.#outlet.traits.timed
        return this.#then(process(name, options, { timed, hasOther: true }), other)
      },
    }
  }

  /**
   * Keeps the first item with each business key, and drops the rest until the key is forgotten.
   *
   * @example
   * ```ts
   * const unique = payments.dedupe('seen', { key: (payment) => payment.id, ttl: '1d' })
   * ```
   */
  dedupe(name: string, options: DedupeOptions<T>): Stream<T> {
    return this.#then(dedupe(name, options))
  }

  /**
   * Adds each key's value in a change stream, as of the item's record. In that stream, null deletes the key.
   *
   * @example
   * ```ts
   * import { nullable, text } from '@onceward/core'
   * import { kafka } from '@onceward/source-kafka'
   *
   * const owners = app
   *   .from(kafka({ brokers: 'localhost:9092', topics: ['owners'], key: text(), value: nullable(text()) }))
   *   .map((record) => [record.key, record.value])
   * const withOwners = payments.keyBy((payment) => payment.account).joinTable('owners', owners)
   * ```
   */
  joinTable<K extends Key, V, Row>(
    this: KeyedStream<K, V>,
    name: string,
    changes: KeyedStream<NoInfer<K>, Row | null>,
    options?: ExpiringStateOptions<Row>,
  ): Stream<[K, [V, Row | undefined]]>
  /** The same, with a choice of which row an item gets. */
  joinTable<K extends Key, V, Row>(
    this: KeyedStream<K, V>,
    name: string,
    changes: KeyedStream<NoInfer<K>, Row | null>,
    options: JoinTableOptions<Row>,
  ): Stream<[K, [V, Row | undefined]]>
  joinTable<K extends Key, V, Row>(
    this: KeyedStream<K, V>,
    name: string,
    changes: KeyedStream<NoInfer<K>, Row | null>,
    options: JoinTableOptions<Row> = {},
  ): Stream<[K, [V, Row | undefined]]> {
    const isBatched = changes instanceof Stream && flowOf(changes.#outlet).batched
    return this.#then(joinTable<K, V, Row>(name, options, isBatched), changes)
  }

  /** Ranks keys by their latest values, and emits the ranking after each batch with input. Null removes a key. */
  runningTop<K extends Key, V>(
    this: KeyedStream<K, V | null>,
    name: string,
    options: RunningTopOptions<V>,
  ): Stream<[K, V][]> {
    return this.#then(runningTop<K, V>(name, options))
  }

  // Event time

  /**
   * Gives each item an event time, and keeps the watermark of each partition.
   *
   * @example
   * ```ts
   * const timed = payments.eventTime('paid', { time: (payment) => payment.at, maxDelay: '30s' })
   * ```
   */
  eventTime(name: string, options: EventTimeOptions<T>): Stream<T> {
    return this.#then(eventTime(name, options))
  }

  /**
   * Folds each key's values in tumbling, hopping or session windows of event time.
   *
   * @example
   * ```ts
   * const hourly = payments
   *   .eventTime('paid', { time: (payment) => payment.at })
   *   .keyBy((payment) => payment.account)
   *   .eventWindow('hourly', { initial: () => 0, add: (sum, payment) => sum + payment.cents }, { tumbling: '1h' })
   * ```
   */
  eventWindow<K extends Key, V, Result = V>(
    this: KeyedStream<K, V>,
    name: string,
    aggregator: Aggregator<V, Result>,
    options: EventWindowOptions<NoInfer<Result>>,
  ): WindowedStream<K, V, Result> {
    const results = this.#then(eventWindow<K, V, Result>(name, aggregator, options))
    return Object.assign(results.#withLate<[K, V]>(), { changes: () => results.flatMap(changesOf) })
  }

  /**
   * Joins values with the same key whose event times are close, whichever batches they arrive in.
   *
   * @example
   * ```ts
   * // Pairs each charge with the account's refunds of the following ten minutes.
   * const timed = payments.eventTime('paid', { time: (payment) => payment.at }).keyBy((payment) => payment.account)
   * const charges = timed.filter(([, payment]) => payment.cents > 0)
   * const refunds = timed.filter(([, payment]) => payment.cents < 0)
   * const refunded = charges.intervalJoin('refunded', refunds, { after: '10m' })
   * ```
   */
  intervalJoin<K extends Key, V, W, Type extends JoinType = 'inner'>(
    this: KeyedStream<K, V>,
    name: string,
    other: KeyedStream<NoInfer<K>, W>,
    options: IntervalJoinOptions<Type, NoInfer<V | W>>,
  ): WithLate<[K, Joined<Type, V, W>], LateItem<K, V, W>> {
    const joined = this.#then(intervalJoin<K>(name, options), other) as Stream<[K, Joined<Type, V, W>]>
    return joined.#withLate()
  }

  // Output

  /**
   * Writes the stream to an output. Outputs are written in the order of these calls.
   *
   * @example
   * ```ts
   * import { table } from '@onceward/sink-postgres'
   *
   * payments.to(table('payments').upsert({ key: ['id'] }))
   * ```
   */
  to(sink: Sink<T>): void {
    if (typeof sink?.open !== 'function') {
      throw invalidOption('The argument of to()', "a sink, such as table('name').insert()", sink)
    }
    checkChoice(`The delivery of the output '${sink.name}'`, sink.delivery, DELIVERIES)
    this.#graph.addSink(this.#outlet, sink)
  }

  /**
   * Hands each batch's items to another system, before the commit. After a crash the same key and items come again.
   *
   * @example
   * ```ts
   * payments.foreachBatch('ledger', async (items, { key, signal }) => {
   *   const url = `http://localhost:8080/batches/${key}`
   *   const response = await fetch(url, { method: 'PUT', body: JSON.stringify(items), signal })
   *   if (!response.ok) throw new Error(`The ledger answered ${response.status}`)
   * })
   * ```
   */
  foreachBatch(name: string, write: BatchWriter<T>, options: ForeachOptions = {}): void {
    this.to(foreachBatch(name, write, options))
  }

  /** Like `foreachBatch`, with a call for each input partition. Computed results come together, with no range. */
  foreachPartition(name: string, write: BatchWriter<T>, options: ForeachPartitionOptions = {}): void {
    this.to(foreachPartition(name, write, options))
  }

  /** Prints the first `count` items (10) of each batch to stdout after its commit, so at most once. */
  print(count = 10): void {
    this.to(printSink(count))
  }

  #then<In, Out, Other, Side>(
    operator: Operator<In, Out, Other, Side>,
    ...others: Stream<unknown>[]
  ): Stream<Out> {
    if (!others.every((other) => other instanceof Stream && other.#graph === this.#graph)) {
      throw this.#graph.invalid(
        `${operator.kind}() got something other than a stream of this pipeline`,
        'Take both from one pipeline.',
      )
    }
    const inputs = [this.#outlet, ...others.map((other) => other.#outlet)]
    return new Stream(this.#graph, this.#graph.addOperator(inputs, operator as AnyOperator))
  }

  /** The second output of this stream's operator. */
  #side<Side>(): Stream<Side> {
    return new Stream(this.#graph, { ...this.#outlet, side: true })
  }

  #withLate<Late>(): WithLate<T, Late> {
    return Object.assign(this, { late: () => this.#side<Late>() })
  }

  #windowPlace(name: string, kind: string): WindowPlace {
    const { slideMs } = this.#outlet.traits
    return { name, kind, periodMs: slideMs ?? this.#graph.intervalMs, afterWindow: slideMs !== undefined }
  }

  #window(name: string, kind: string, options: WindowOptions & StateOptions<T>): Stream<T> {
    checkOptions(`${kind}()`, options, WINDOW_OPTIONS)
    return this.#then(window<T>(this.#windowPlace(name, kind), options))
  }

  #inverseWindow<K, V>(
    this: KeyedStream<K, V>,
    name: string,
    kind: string,
    reducer: Invertible<V>,
    options: WindowOptions & StateOptions<V>,
    filter?: (pair: [K, V]) => boolean,
  ): Stream<[K, V]> {
    checkOptions(`${kind}()`, options, WINDOW_OPTIONS)
    return this.#then(
      inverseWindow<K, V>(this.#windowPlace(name, kind), reducer, options, { emit: 'all', filter }),
    ) as Stream<[K, V]>
  }
}
