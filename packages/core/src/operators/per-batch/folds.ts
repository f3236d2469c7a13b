// Operators that reduce one batch to results. They defer its items, so that a bad record can still be left out.

import type { Operator, Spread } from '../../graph/operator.ts'
import type { MomentHooks } from '../../pass/pass.ts'
import { checkFunction } from '../../shared/option-checks.ts'
import { type Aggregator, defined, folderOf } from '../fold.ts'
import { checkPair, keyOfPair, type Pair, PairMap } from '../pairs.ts'

import { splitInto } from '../split.ts'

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
    start({ pass, label, emit, isStepwise }) {
      const deferred = pass.defer<T>()
      let results = new PairMap<K, Result>()
      const add = (item: T): void =>
        void results.update(steps.keyOf(item), (before) => steps.add(before, item))
      const show = (pair: [K, Result]): void => emit(steps.output(pair))
      // In a stepwise pass, each record is folded and emitted by itself.
      const stepwise: MomentHooks = {
        before() {
          results = new PairMap()
        },
        after: () => [...results.pairs()].forEach(show),
      }
      if (isStepwise)
        return { push: deferred.push, flush: () => pass.release(label, deferred, add, stepwise) }
      return {
        push: deferred.push,
        async finish() {
          await pass.resume(label, deferred, add)
          await pass.derive(label, results.pairs(), show, keyOfPair)
        },
      }
    },
  }
}

export function foldPairs<K, V, Result>(
  kind: string,
  add: (before: Pair<K, Result> | undefined, value: V) => Result,
): Operator<Pair<K, V>, [K, Result]> {
  return foldByKey<Pair<K, V>, K, Result, [K, Result]>(kind, {
    keyOf: (pair) => checkPair(pair)[0],
    add: (before, pair) => add(before, pair[1]),
    output: (pair) => pair,
  })
}

function spreading<In, Out>(
  operator: Operator<In, Out>,
  by: Spread['by'],
  split?: Spread['split'],
): Operator<In, Out> {
  return { folds: true, ...operator, spread: { by, perBatch: true, split } }
}

export function reduceByKey<K, V>(fn: (a: V, b: V) => V): Operator<Pair<K, V>, [K, V]> {
  checkFunction('The reduce function', fn)
  const fold = foldPairs<K, V, V>('reduceByKey', (before, value) =>
    before ? defined('reduce', fn(before[1], value)) : value,
  )
  return spreading(fold, 'key', splitInto(fold, fold))
}

export function aggregateByKey<K, V, Result>(
  aggregator: Aggregator<V, Result>,
): Operator<Pair<K, V>, [K, Result]> {
  const { add, merge } = folderOf('aggregateByKey()', aggregator)
  const fold = foldPairs<K, V, Result>('aggregateByKey', (before, value) => add(before?.[1], value))
  return spreading(fold, 'key', merge && splitInto(fold, reduceByKey<K, Result>(merge)))
}

export function groupByKey<K, V>(): Operator<Pair<K, V>, [K, V[]]> {
  const fold = foldPairs<K, V, V[]>('groupByKey', (before, value) => {
    const values = before?.[1] ?? []
    values.push(value)
    return values
  })
  return spreading(fold, 'key')
}

export function countByValue<T>(): Operator<T, [T, number]> {
  const fold = foldByKey<T, T, number, [T, number]>('countByValue', {
    keyOf: (item) => item,
    add: (before) => (before?.[1] ?? 0) + 1,
    output: (pair) => pair,
  })
  const split = splitInto(
    fold,
    reduceByKey<T, number>((a, b) => a + b),
  )
  return { ...fold, folds: true, spread: { by: 'key', keyOf: (item) => item, perBatch: true, split } }
}

export function reduce<T>(fn: (a: T, b: T) => T): Operator<T, T> {
  checkFunction('The reduce function', fn)
  const fold = foldByKey<T, null, T, T>('reduce', {
    keyOf: () => null,
    add: (before, item) => (before ? defined('reduce', fn(before[1], item)) : item),
    output: ([, result]) => result,
  })
  return spreading(fold, 'all', splitInto(fold, fold))
}

export function count(): Operator<unknown, number> {
  const ones = (): number => 1
  return spreading(
    total(ones, true),
    'all',
    splitInto(
      total(ones, false),
      total((partial: number) => partial, true),
    ),
  )
}

function total<T>(weightOf: (item: T) => number, runsWhenEmpty: boolean): Operator<T, number> {
  return {
    kind: 'count',
    folds: false,
    emits: 'results',
    runsWhenEmpty,
    start({ pass, label, emit, inputBatch }) {
      const weights: number[] = []
      const origins = pass.trackOrigins((kept) => void weights.splice(kept))
      return {
        push(item) {
          weights.push(weightOf(item))
          origins.push(pass.origin)
        },
        finish() {
          const fires = weights.length > 0 || (runsWhenEmpty && inputBatch().exists)
          return pass.derive(label, fires ? [weights.reduce((sum, weight) => sum + weight, 0)] : [], emit)
        },
      }
    },
  }
}
