import type { Operator } from '../../graph/operator.ts'
import { checkOptions } from '../../options/checks.ts'
import type { Cell } from '../../state/cell.ts'
import { EXPIRING_STATE_OPTIONS, type ExpiringStateOptions, TableSpec } from '../../state/table-spec.ts'
import { checkPair, type Pair } from '../pairs.ts'
import { keyedStep } from './keyed-step.ts'

export function joinTable<K, V, Row>(
  name: string,
  options: ExpiringStateOptions<Row>,
): Operator<Pair<K, V>, [K, [V, Row | undefined]], Pair<K, Row | null>> {
  const kind = 'joinTable'
  checkOptions('joinTable()', options, EXPIRING_STATE_OPTIONS)
  const spec = new TableSpec<Row>({ name, kind }, options, { expires: true })
  return {
    kind,
    spread: { by: 'key' },
    tables: [spec],
    emitsOnlyFirstInput: true,
    start(context) {
      const { pass, label, emit } = context
      const table = context.state.table(spec)
      const updates = keyedStep<K, Row | null, Row>(context, table, (cell, [, row]) => {
        table.touch(cell, pass)
        cell.value = row === null ? undefined : spec.copy(row, cell.keyText)
      })
      // The stream waits for the batch's updates, so the order of the two sources does not matter.
      const held = pass.hold<readonly [Cell<Row>, Pair<K, V>]>()
      return {
        push(pair) {
          pass.at = label
          held.push([table.cell(checkPair(pair)[0]), pair])
        },
        pushOther: updates.push,
        async finish() {
          await updates.finish()
          await pass.resume(label, held, ([cell, [key, value]]) =>
            emit([key, [value, table.peek(cell, pass) === undefined ? undefined : table.copy(cell)]]),
          )
          await table.expire(pass)
        },
      }
    },
  }
}
