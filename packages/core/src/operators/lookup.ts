import type { Operator } from '../graph/operator.ts'
import type { Lookup } from '../ports/lookup.ts'
import { locate } from '../shared/errors.ts'
import { invalidOption } from '../shared/option-checks.ts'
import { keyIdentity } from '../state/encoding/state-key.ts'
import { checkPair, type Pair } from './pairs.ts'

export function lookup<K, V, Row>(source: Lookup<K, Row>): Operator<Pair<K, V>, [K, [V, Row | undefined]]> {
  if (typeof source?.open !== 'function') {
    throw invalidOption('The argument of lookup()', "a lookup, such as table('name').lookup({ key })", source)
  }
  return {
    kind: 'lookup',
    keepsKeys: true,
    lookup: source as Lookup<unknown, unknown>,
    asks: true,
    start({ pass, label, emit, find, answers }) {
      const deferred = pass.defer<{ key: K; value: V; identity: string | number }>()
      const known = answers()
      const rows = new Map<string | number, unknown>()
      const fetchMissing = async (): Promise<void> => {
        const missing = new Map<string | number, K>()
        for (const { key, identity } of deferred.items) {
          if (rows.has(identity)) continue
          const answer = known?.recall(identity, undefined)
          if (answer && 'value' in answer) rows.set(identity, answer.value)
          else missing.set(identity, key)
        }
        if (missing.size === 0) return
        const found = await find([...missing.values()]).catch((error: unknown) =>
          Promise.reject(locate(error, { operator: label })),
        )
        for (const [index, identity] of [...missing.keys()].entries()) {
          rows.set(identity, found[index])
          known?.expect(identity, undefined)({ value: found[index] })
        }
      }
      return {
        push(pair) {
          pass.at = label
          const [key, value] = checkPair(pair)
          deferred.push({ key, value, identity: keyIdentity(key) })
        },
        async flush() {
          await fetchMissing()
          await pass.release(label, deferred, ({ key, value, identity }) =>
            emit([key, [value, rows.get(identity) as Row | undefined]]),
          )
        },
      }
    },
  }
}
