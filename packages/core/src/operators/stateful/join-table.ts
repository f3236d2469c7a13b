import type { Operator } from '../../graph/operator.ts'
import { checkChoice, checkOptions } from '../../shared/option-checks.ts'
import type { Cell } from '../../state/cell.ts'
import {
  EXPIRING_STATE_OPTIONS,
  type ExpiringStateOptions,
  TableSpec,
} from '../../state/common/table-spec.ts'
import { statefulStep } from '../keyed-step.ts'
import { checkPair, type Pair } from '../pairs.ts'

/** The options of `joinTable()`. */
export interface JoinTableOptions<Row> extends ExpiringStateOptions<Row> {
  /**
   * Which row an item gets. `'as-of'`, the default, is the row at the timestamp of the item's record. `'latest'` reads
   * the table to its end first, which suits a table whose topic was written, or compacted, after the items.
   */
  readonly rows?: 'as-of' | 'latest'
}

type JoinTable<K, V, Row> = Operator<Pair<K, V>, [K, [V, Row | undefined]], Pair<K, Row | null>>

/** Fewer keys than this without a row are normal, and no reason for a warning. */
const MANY_MISSES = 20

/** `isTableBatched` says that the changes come only at the end of a batch, as those of an aggregate do. */
export function joinTable<K, V, Row>(
  name: string,
  options: JoinTableOptions<Row>,
  isTableBatched: boolean,
): JoinTable<K, V, Row> {
  const kind = 'joinTable'
  checkOptions('joinTable()', options, ['rows', ...EXPIRING_STATE_OPTIONS])
  const rows = checkChoice('rows', options.rows ?? 'as-of', ['as-of', 'latest'])
  const spec = new TableSpec<Row>({ name, kind }, options, { expires: true })

  /** With `batched`, items wait for all changes of their batch. Otherwise both are taken in the order of their records. */
  const operatorOf = (batched: boolean): JoinTable<K, V, Row> => ({
    kind,
    spread: { by: 'key' },
    tables: [spec],
    emitsOnlyFirstInput: true,
    tableRows: rows,
    needsOrder: true,
    batched,
    start(context) {
      const { pass, label, emit } = context
      const table = context.state.table(spec)
      const waiting = pass.defer<readonly [Cell<Row>, Pair<K, V>]>()
      /** The keys whose items have found no row in this batch. */
      const missed = new Set<Cell<Row>>()
      let found = 0
      const join = (cell: Cell<Row>, [key, value]: Pair<K, V>): void => {
        const hasRow = table.peek(cell, pass) !== undefined
        if (hasRow) found++
        else missed.add(cell)
        emit([key, [value, hasRow ? table.copy(cell) : undefined]])
      }
      const warnIfRowsComeLater = (): void => {
        const hasBacklog = (): boolean => context.partitions().some(({ caughtUp }) => !caughtUp)
        const mayComeLater = found === 0 && missed.size >= MANY_MISSES && hasBacklog()
        if (batched || !(mayComeLater || [...missed].some((cell) => table.peek(cell, pass) !== undefined)))
          return
        context.warn(
          `Items of ${label} find no row as of their timestamps, and the table has later changes. To join with those, give rows: 'latest'.`,
        )
      }
      const step = statefulStep(
        context,
        [table],
        ([, pair]: readonly [isChange: boolean, Pair<K, unknown>]) => table.cell(checkPair(pair)[0]),
        (cell, [isChange, pair]) => {
          if (isChange) {
            table.touch(cell, pass)
            cell.value = pair[1] === null ? undefined : spec.copy(pair[1] as Row, cell.keyText)
          } else if (batched) waiting.push([cell, pair as Pair<K, V>])
          else join(cell, pair as Pair<K, V>)
        },
      )
      return {
        push: (pair) => step.push([false, pair]),
        pushOther: (pair) => step.push([true, pair]),
        flush: step.flush,
        async finish() {
          await pass.resume(label, waiting, ([cell, pair]) => join(cell, pair))
          if (options.rows === undefined) warnIfRowsComeLater()
        },
      }
    },
  })
  // A shuffle does not keep the order between two inputs, so in a group the changes always go first.
  return { ...operatorOf(isTableBatched || rows === 'latest'), inGroup: () => operatorOf(true) }
}
