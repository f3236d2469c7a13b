import { OncewardError } from '../shared/errors.ts'
import { encodeKey, keyIdentity } from '../state/encoding/state-key.ts'

export type Pair<K, V> = readonly [K, V]

export function checkPair<P>(item: P): P {
  if (Array.isArray(item)) return item
  throw new OncewardError('INVALID_PIPELINE', 'A keyed operator received something other than [key, value]', {
    remedy: 'Call keyBy() before it.',
  })
}

export const keyTextOf = (cell: { readonly keyText: string }): string => cell.keyText
export const keyOfPair = ([key]: Pair<unknown, unknown>): string => encodeKey(key)

/** A map whose keys compare by value. Its pairs come in the order in which their keys were first seen. */
export class PairMap<K, V> {
  readonly #pairs = new Map<string | number, [K, V]>()

  /** `change` gets the key's pair, if there is one yet, and returns the new value. */
  update(key: K, change: (pair: Pair<K, V> | undefined) => V): V {
    const identity = keyIdentity(key)
    const pair = this.#pairs.get(identity)
    const value = change(pair)
    if (pair) pair[1] = value
    else this.#pairs.set(identity, [key, value])
    return value
  }

  /** The key's value, which `create` makes if there is none yet. */
  ensure(key: K, create: () => V): V {
    return this.update(key, (pair) => (pair ? pair[1] : create()))
  }

  pairs(): Iterable<[K, V]> {
    return this.#pairs.values()
  }
}
