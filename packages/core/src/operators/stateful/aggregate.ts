import type { Operator } from '../../graph/operator.ts'
import { checkOptions } from '../../options/checks.ts'
import { EXPIRING_STATE_OPTIONS, type ExpiringStateOptions, TableSpec } from '../../state/table-spec.ts'
import { type Aggregator, folderOf } from '../fold.ts'
import { keyTextOf, type Pair } from '../pairs.ts'
import { keyedStep } from './keyed-step.ts'

export function aggregate<K, V, State>(
  name: string,
  aggregator: Aggregator<V, State>,
  options: ExpiringStateOptions<State>,
): Operator<Pair<K, V>, [K, State]> {
  const kind = 'aggregate'
  checkOptions('aggregate()', options, EXPIRING_STATE_OPTIONS)
  const spec = new TableSpec<State>({ name, kind }, options, { expires: true })
  const { add } = folderOf('aggregate()', aggregator, options.codec)
  return {
    kind,
    tables: [spec],
    emits: 'results',
    start(context) {
      const { pass, label, emit } = context
      const table = context.state.table(spec)
      const step = keyedStep<K, V, State>(context, table, (cell, pair) => {
        table.touch(cell, pass)
        cell.value = add(cell.value, pair[1])
      })
      return {
        push: step.push,
        async finish() {
          await step.finish()
          const changed = table.edited.filter((cell) => cell.value !== undefined)
          await pass.derive(label, changed, (cell) => emit([cell.copyOfKey(), table.copy(cell)]), keyTextOf)
          await table.expire(pass)
        },
      }
    },
  }
}
