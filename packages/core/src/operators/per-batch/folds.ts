// Operators that boil one batch down. They hold its items, so that a bad record can still be left out.
import type { Operator } from '../../graph/operator.ts'
import { checkFunction } from '../../options/checks.ts'
import { type Aggregator, defined, folderOf } from '../fold.ts'
import { checkPair, keyOfPair, type Pair, PairMap } from '../pairs.ts'

function foldByKey<T, K, Result, Out>(
  kind: string,
  steps: {
    keyOf(item: T): K
    add(before: Pair<K, Result> | undefined, item: T): Result
    output(pair: [K, Result]): Out
  },
): Operator<T, Out> {
  return {
    kind,
    emits: 'results',
    start({ pass, label, emit }) {
      const held = pass.hold<T>()
      return {
        push: held.push,
        async finish() {
          const results = new PairMap<K, Result>()
          await pass.resume(label, held, (item) =>
            results.update(steps.keyOf(item), (before) => steps.add(before, item)),
          )
          await pass.derive(label, results.pairs(), (pair) => emit(steps.output(pair)), keyOfPair)
        },
      }
    },
  }
}

function foldPairs<K, V, Result>(
  kind: string,
  add: (before: Pair<K, Result> | undefined, value: V) => Result,
): Operator<Pair<K, V>, [K, Result]> {
  return foldByKey<Pair<K, V>, K, Result, [K, Result]>(kind, {
    keyOf: (pair) => checkPair(pair)[0],
    add: (before, pair) => add(before, pair[1]),
    output: (pair) => pair,
  })
}

export function reduceByKey<K, V>(fn: (a: V, b: V) => V): Operator<Pair<K, V>, [K, V]> {
  checkFunction('The reduce function', fn)
  return foldPairs<K, V, V>('reduceByKey', (before, value) =>
    before ? defined('reduce', fn(before[1], value)) : value,
  )
}

export function aggregateByKey<K, V, Result>(
  aggregator: Aggregator<V, Result>,
): Operator<Pair<K, V>, [K, Result]> {
  const { add } = folderOf('aggregateByKey()', aggregator)
  return foldPairs<K, V, Result>('aggregateByKey', (before, value) => add(before?.[1], value))
}

export function groupByKey<K, V>(): Operator<Pair<K, V>, [K, V[]]> {
  return foldPairs<K, V, V[]>('groupByKey', (before, value) => {
    const values = before?.[1] ?? []
    values.push(value)
    return values
  })
}

export function countByValue<T>(): Operator<T, [T, number]> {
  return foldByKey<T, T, number, [T, number]>('countByValue', {
    keyOf: (item) => item,
    add: (before) => (before?.[1] ?? 0) + 1,
    output: (pair) => pair,
  })
}

export function reduce<T>(fn: (a: T, b: T) => T): Operator<T, T> {
  checkFunction('The reduce function', fn)
  return foldByKey<T, null, T, T>('reduce', {
    keyOf: () => null,
    add: (before, item) => (before ? defined('reduce', fn(before[1], item)) : item),
    output: ([, result]) => result,
  })
}

export function count(): Operator<unknown, number> {
  return {
    kind: 'count',
    emits: 'results',
    runsWhenEmpty: true,
    start({ pass, label, emit, inputBeat }) {
      const origins = pass.trackOrigins(() => {})
      return {
        push: () => void origins.push(pass.origin),
        finish: () =>
          pass.derive(label, origins.length > 0 || inputBeat().fired ? [origins.length] : [], emit),
      }
    },
  }
}
