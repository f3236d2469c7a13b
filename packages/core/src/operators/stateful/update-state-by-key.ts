import type { Operator } from '../../graph/operator.ts'
import { checkFunction, checkOptions } from '../../shared/option-checks.ts'
import { pushTo } from '../../shared/push-to.ts'
import type { Cell } from '../../state/cell.ts'
import {
  EXPIRING_STATE_OPTIONS,
  type ExpiringStateOptions,
  TableSpec,
} from '../../state/common/table-spec.ts'
import { checkPair, keyTextOf, type Pair } from '../pairs.ts'
import { refusePromise } from '../stateless.ts'
import { InitialState, type InitialStateOption } from './initial-state.ts'

/** The options of `updateStateByKey()`. */
export interface UpdateStateByKeyOptions<K, S> extends ExpiringStateOptions<S>, InitialStateOption<K, S> {}

export function updateStateByKey<K, V, State>(
  name: string,
  update: (values: V[], state: State | undefined, key: K) => State | undefined,
  options: UpdateStateByKeyOptions<K, State>,
): Operator<Pair<K, V>, [K, State]> {
  const kind = 'updateStateByKey'
  checkFunction('The function of updateStateByKey()', update)
  checkOptions('updateStateByKey()', options, [...EXPIRING_STATE_OPTIONS, 'initialState'])
  const spec = new TableSpec<State>({ name, kind }, options, { expires: true })
  const initial = new InitialState(name, kind, options)
  return {
    kind,
    spread: initial.spread,
    tables: [spec, initial.spec],
    emits: 'results',
    runsWhenEmpty: true,
    revises: true,
    accumulates: true,
    start(context) {
      const { pass, label, emit } = context
      const table = context.state.table(spec)
      const deferred = pass.defer<Pair<K, V>>()

      const updateKey = (cell: Cell<State>, values: V[]): void => {
        if (values.length > 0) table.touch(cell, pass)
        else table.edit(cell, pass)
        cell.value = refusePromise(update(values, cell.value, cell.copyOfKey()))
        if (cell.value !== undefined) emit([cell.copyOfKey(), table.copy(cell)])
      }

      return {
        push: deferred.push,
        prepare: () => initial.apply(context, table, (cell) => table.touch(cell, pass)),
        async finish() {
          if (deferred.items.length > 0 || context.inputBatch().exists) {
            const living = (await table.all()).filter((cell) => table.peek(cell, pass) !== undefined)
            const valuesOf = new Map(living.map((cell): [Cell<State>, V[]] => [cell, []]))
            await pass.resume(label, deferred, (pair) => {
              const cell = table.cell(checkPair(pair)[0])
              pushTo(valuesOf, cell, pair[1])
            })
            await pass.derive(
              label,
              valuesOf.keys(),
              (cell) => updateKey(cell, valuesOf.get(cell) ?? []),
              keyTextOf,
            )
          }
        },
      }
    },
  }
}
