import type { Operator } from '../graph/operator.ts'
import { OncewardError } from '../shared/errors.ts'
import { checkFlag, checkFunction, checkOptions } from '../shared/option-checks.ts'
import { checkPair, type Pair } from './pairs.ts'

/**
 * Refuses a promise from a synchronous function. It would otherwise count as an item or as `true`, and its rejection
 * would not fail the batch.
 */
export function refusePromise<T>(result: T): T {
  if (!(result instanceof Promise)) return result
  result.catch(() => {})
  throw new OncewardError('INVALID_PIPELINE', 'The function returned a promise', {
    remedy: 'This operator takes a synchronous function. For I/O, use mapAsync().',
  })
}

export function map<T, U>(fn: (item: T) => U): Operator<T, U> {
  checkFunction('The argument of map()', fn)
  return {
    kind: 'map',
    start: ({ pass, label, emit }) => ({
      push(item) {
        pass.at = label
        emit(refusePromise(fn(item)))
      },
    }),
  }
}

export function filter<T>(predicate: (item: T) => boolean): Operator<T, T> {
  checkFunction('The argument of filter()', predicate)
  return {
    kind: 'filter',
    keepsKeys: true,
    start: ({ pass, label, emit }) => ({
      push(item) {
        pass.at = label
        if (refusePromise(predicate(item))) emit(item)
      },
    }),
  }
}

export function flatMap<T, U>(fn: (item: T) => Iterable<U>): Operator<T, U> {
  checkFunction('The argument of flatMap()', fn)
  return {
    kind: 'flatMap',
    start: ({ pass, label, emit }) => ({
      push(item) {
        pass.at = label
        for (const each of refusePromise(fn(item))) {
          emit(each)
          // If `fn` is a generator, its code runs again next, so a failure must name this operator again.
          pass.at = label
        }
      },
    }),
  }
}

/** The options of `keyBy()`. */
export interface KeyByOptions {
  /**
   * The producer partitions by this key, as Kafka's Java client does. Several workers then skip the shuffle.
   * Default false.
   */
  readonly partitioned?: boolean
}

export function keyBy<T, K>(fn: (item: T) => K, options: KeyByOptions): Operator<T, [K, T]> {
  checkOptions('keyBy()', options, ['partitioned'])
  checkFlag('partitioned', options.partitioned)
  checkFunction('The argument of keyBy()', fn)
  return {
    kind: 'keyBy',
    declaresPartitioned: options.partitioned === true,
    start: ({ pass, label, emit }) => ({
      push(item) {
        pass.at = label
        emit([refusePromise(fn(item)), item])
      },
    }),
  }
}

export function values<V>(): Operator<{ readonly value: V } | readonly [unknown, V], V> {
  return {
    kind: 'values',
    start: ({ pass, label, emit }) => ({
      push(item) {
        pass.at = label
        emit('value' in item ? item.value : item[1])
      },
    }),
  }
}

export function mapValues<K, V, U>(fn: (value: V) => U): Operator<Pair<K, V>, [K, U]> {
  checkFunction('The argument of mapValues()', fn)
  return {
    ...map((pair: Pair<K, V>): [K, U] => [checkPair(pair)[0], refusePromise(fn(pair[1]))]),
    kind: 'mapValues',
    keepsKeys: true,
  }
}

export function flatMapValues<K, V, U>(fn: (value: V) => Iterable<U>): Operator<Pair<K, V>, [K, U]> {
  checkFunction('The argument of flatMapValues()', fn)
  const pairsOf = function* (pair: Pair<K, V>): Iterable<[K, U]> {
    const [key, value] = checkPair(pair)
    for (const each of refusePromise(fn(value))) yield [key, each]
  }
  return { ...flatMap(pairsOf), kind: 'flatMapValues', keepsKeys: true }
}

export function union<T>(): Operator<T, T> {
  return { kind: 'union', keepsKeys: true, start: ({ emit }) => ({ push: emit }) }
}
