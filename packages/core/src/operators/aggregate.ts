import type { Monoid } from 'fp-ts/lib/Monoid.js'
import type { Operator } from '../graph/operator.ts'
import { checkFunction, checkName, checkOptions } from '../options/checks.ts'
import { copyOf, type StateCodec, valueCodec } from '../state/state-codec.ts'
import { keyedStep } from './keyed-step.ts'
import { refusePromise } from './stateless.ts'

interface Fold<V, State> {
  /** The result for a key before its first value. */
  readonly initial: () => State
  /** Returns the new result. It may change `state` in place and return it. */
  readonly add: (state: State, value: V) => State
}

/** How values become a result: a fold, or an fp-ts `Monoid` where values and results have one type. */
export type Aggregator<V, State> = (Fold<V, State> | ([V] extends [State] ? Monoid<State> : never)) & {
  readonly codec?: StateCodec<State>
}

export function foldOf<V, State>(owner: string, aggregator: Aggregator<V, State>): Fold<V, State> {
  if (typeof aggregator === 'object' && aggregator !== null && 'concat' in aggregator) {
    const { empty, concat } = aggregator as Monoid<State>
    const codec = valueCodec(aggregator.codec)
    // `empty` is shared, and `concat` may change its first argument.
    return { initial: () => copyOf(empty, codec), add: concat as unknown as Fold<V, State>['add'] }
  }
  const fold = aggregator as Fold<V, State> & { readonly codec?: StateCodec<State> }
  checkOptions(owner, fold, ['initial', 'add', 'codec'])
  checkFunction('initial', fold.initial)
  checkFunction('add', fold.add)
  return fold
}

export function aggregate<K, V, State>(
  name: string,
  aggregator: Aggregator<V, State>,
): Operator<readonly [K, V], [K, State]> {
  checkName('The name of aggregate()', name)
  const { initial, add } = foldOf('aggregate()', aggregator)
  return {
    kind: 'aggregate',
    signature: { name, kind: 'aggregate' },
    start(context) {
      const { pass, label, emit } = context
      const table = context.state.table(name, aggregator.codec)
      const step = keyedStep<V, State>(context, table, (cell, value) => {
        table.edit(cell, pass)
        const next = refusePromise(add(cell.value === undefined ? initial() : cell.value, value))
        if (next === undefined) throw new Error('add returned undefined instead of the new result')
        cell.value = next
      })
      return {
        push: step.push,
        async finish() {
          await step.finish()
          await pass.derive(label, table.edited, (cell) => emit([cell.copyOfKey() as K, table.copy(cell)]))
        },
      }
    },
  }
}
