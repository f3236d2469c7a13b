import { locate } from '../errors.ts'
import type { Operator } from '../graph/operator.ts'
import { invalidOption } from '../options/checks.ts'
import type { Lookup } from '../ports/lookup.ts'
import { checkPair, type Pair, PairMap } from './pairs.ts'

export function lookup<K, V, Row>(source: Lookup<K, Row>): Operator<Pair<K, V>, [K, [V, Row | undefined]]> {
  if (typeof source?.open !== 'function') {
    throw invalidOption('The argument of lookup()', "a lookup, such as table('name').lookup({ key })", source)
  }
  return {
    kind: 'lookup',
    keepsKeys: true,
    lookup: source as Lookup<unknown, unknown>,
    start({ pass, label, emit, find }) {
      const keys: K[] = []
      const places = new PairMap<K, number>()
      const held = pass.hold<{ key: K; value: V; place: number }>()
      return {
        push(pair) {
          pass.at = label
          const [key, value] = checkPair(pair)
          held.push({ key, value, place: places.ensure(key, () => keys.push(key) - 1) })
        },
        async finish() {
          if (held.items.length === 0) return
          const rows = await find(keys).catch((error: unknown) =>
            Promise.reject(locate(error, { operator: label })),
          )
          await pass.resume(label, held, ({ key, value, place }) =>
            emit([key, [value, rows[place] as Row | undefined]]),
          )
        },
      }
    },
  }
}
