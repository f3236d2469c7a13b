import { type Aggregator, aggregate } from '../operators/aggregate.ts'
import { printSink } from '../operators/print.ts'
import { filter, flatMap, keyBy, map, values } from '../operators/stateless.ts'
import { invalidOption } from '../options/checks.ts'
import type { Sink } from '../ports/sink.ts'
import type { Key } from '../state/state-key.ts'
import type { Graph } from './graph.ts'
import type { Node, Operator } from './operator.ts'

/** Any type. As a constraint, it has TypeScript infer `[word, 1]` as a pair and not as an array. */
type Item = [unknown] | NonNullable<unknown> | null | undefined

/** A flow of items. Each method adds a step to the pipeline. A stream with several consumers is computed once. */
export class Stream<T> {
  readonly #graph: Graph
  readonly #node: Node

  /** Streams come from `pipeline.from()`. */
  constructor(graph: Graph, node: Node) {
    this.#graph = graph
    this.#node = node
  }

  /** Replaces each item. */
  map<U extends Item>(fn: (item: T) => U): Stream<U> {
    return this.#then(map(fn))
  }

  /** Keeps the items for which `predicate` is true. */
  filter<U extends T>(predicate: (item: T) => item is U): Stream<U>
  filter(predicate: (item: T) => boolean): Stream<T>
  filter(predicate: (item: T) => boolean): Stream<T> {
    return this.#then(filter(predicate))
  }

  /** Replaces each item by any number of items. */
  flatMap<U extends Item>(fn: (item: T) => Iterable<U>): Stream<U> {
    return this.#then(flatMap(fn))
  }

  /** The values of a source's records, or of `[key, value]` pairs. */
  values<V>(this: Stream<{ readonly value: V } | readonly [unknown, V]>): Stream<V> {
    return this.#then(values())
  }

  /** Makes `[key, item]` pairs, for the keyed operators. */
  keyBy<K extends Key | [Key]>(fn: (item: T) => K): Stream<[K, T]> {
    return this.#then(keyBy(fn))
  }

  /**
   * Keeps a running result per key, and after each batch emits `[key, result]` for the keys that had input.
   * The state is stored under `name`. Takes `{ initial, add }` or an fp-ts `Monoid`.
   */
  aggregate<K extends Key, V, State = V>(
    this: Stream<readonly [K, V]>,
    name: string,
    aggregator: Aggregator<V, State>,
  ): Stream<[K, State]> {
    return this.#then(aggregate<K, V, State>(name, aggregator))
  }

  /** Writes the stream to an output. Outputs are written in the order of these calls. */
  to(sink: Sink<T>): void {
    if (typeof sink?.open !== 'function') {
      throw invalidOption('The argument of to()', "a sink, such as table('name').insert()", sink)
    }
    this.#graph.addSink(this.#node, sink)
  }

  /** Prints the first items of each batch to stdout after its commit, so at most once. */
  print(count = 10): void {
    this.to(printSink(count))
  }

  #then<In, Out>(operator: Operator<In, Out>): Stream<Out> {
    return new Stream(this.#graph, this.#graph.addOperator([this.#node], operator))
  }
}
