import type { Operator } from '../../graph/operator.ts'
import { checkPair, keyOfPair, type Pair, PairMap } from '../pairs.ts'

type Groups<V, W> = [V[], W[]]

function grouping<K, V, W, Out>(
  kind: string,
  output: (key: K, groups: Groups<V, W>, emit: (item: Out) => void) => void,
): Operator<Pair<K, V>, Out, Pair<K, W>> {
  return {
    kind,
    spread: { by: 'nothing', perBatch: true },
    emits: 'results',
    start({ pass, label, emit }) {
      const [left, right] = [pass.defer<Pair<K, V>>(), pass.defer<Pair<K, W>>()]
      return {
        push: left.push,
        pushOther: right.push,
        async finish() {
          const groups = new PairMap<K, Groups<V, W>>()
          const groupsOf = (pair: Pair<K, unknown>): Groups<V, W> =>
            groups.ensure(checkPair(pair)[0], () => [[], []])
          await pass.resume(label, left, (pair) => groupsOf(pair)[0].push(pair[1]))
          await pass.resume(label, right, (pair) => groupsOf(pair)[1].push(pair[1]))
          await pass.derive(label, groups.pairs(), ([key, both]) => output(key, both, emit), keyOfPair)
        },
      }
    },
  }
}

export function cogroup<K, V, W>(): Operator<Pair<K, V>, [K, Groups<V, W>], Pair<K, W>> {
  return grouping<K, V, W, [K, Groups<V, W>]>('cogroup', (key, groups, emit) => emit([key, groups]))
}

/** Which sides' items are kept when they have no partner. */
const KEEPS = {
  join: [false, false],
  leftOuterJoin: [true, false],
  rightOuterJoin: [false, true],
  fullOuterJoin: [true, true],
} as const

/** The caller's type says which sides can be `undefined` for its kind of join. */
export function join<K, V, W, Joined>(
  kind: keyof typeof KEEPS,
): Operator<Pair<K, V>, [K, Joined], Pair<K, W>> {
  const [keepsLeft, keepsRight] = KEEPS[kind]
  return grouping<K, V, W, [K, Joined]>(kind, (key, [lefts, rights], emit) => {
    for (const left of lefts.length === 0 && keepsRight ? [undefined] : lefts) {
      for (const right of rights.length === 0 && keepsLeft ? [undefined] : rights)
        emit([key, [left, right] as Joined])
    }
  })
}
