// Picks the intermediate rows that the server might refuse, which are called risky. Only those go into the
// check's query, so a batch with none needs no query. It is safe to call too many rows risky, but not too few.
import type { Column } from '../catalog/table-info.ts'
import type { History, IntermediateRow, KeyedTarget, Operation } from '../rows/fold.ts'
import type { Cells } from '../rows/row-reader.ts'
import { riskOf } from '../values/risks.ts'

type IsRiskyCell = (cell: Cells[number]) => boolean

/** Up to this length, different decimal numbers are different doubles. */
const EXACT_LENGTH = 15
/**
 * Amounts up to this size cannot overflow a float: even a whole batch of them is lost in rounding next to the
 * largest `real`.
 */
const HUGE_FLOAT = 1e20

export class RiskyRows {
  /** False if the encoders check all that could be wrong with an intermediate row. */
  readonly arePossible: boolean
  readonly #cellRisks: readonly { readonly column: Column; readonly isRisky: IsRiskyCell }[]
  /** Columns that are added to, and whose sums have a limit. */
  readonly #bounded: readonly Column[]
  readonly #allAreRisky: boolean
  readonly #isPartitioned: boolean

  constructor({ table, key, conflict }: KeyedTarget) {
    const { checks, columns, routing } = table.rules
    const added = conflict === 'ignore' ? [] : conflict.add
    this.#cellRisks = table.columns.flatMap((column) => {
      const isRisky = cellRiskOf(column, key.includes(column), added.includes(column))
      return isRisky ? { column, isRisky } : []
    })
    this.#bounded = added.filter(({ type }) => type.base.startsWith('int') || type.modifier >= 0)
    this.#allAreRisky = checks.length > 0 || columns.some(({ generated }) => generated)
    this.#isPartitioned = routing !== null
    this.arePossible =
      this.#allAreRisky || this.#isPartitioned || this.#cellRisks.length + this.#bounded.length > 0
  }

  /** Whether these operations can have a risky intermediate row. If not, the fold need not record any. */
  mayArise(operations: readonly Operation[]): boolean {
    if (this.#allAreRisky || (this.#isPartitioned && operations.some(({ deletes }) => deletes))) return true
    const isAnyPut = ({ index }: Column, test: IsRiskyCell): boolean =>
      operations.some(({ cells, deletes }) => !deletes && test(cells[index]))
    // A sum that only rises or only falls is at its extreme in the key's last row, and the real write checks
    // that value.
    const risesAndFalls = (column: Column): boolean =>
      isAnyPut(column, (cell) => cell?.[0] === '-') && isAnyPut(column, (cell) => !!cell && cell[0] !== '-')
    return (
      this.#cellRisks.some(({ column, isRisky }) => isAnyPut(column, isRisky)) ||
      this.#bounded.some(risesAndFalls)
    )
  }

  /** The risky intermediate rows of one key. */
  of({ intermediates, last }: History): readonly IntermediateRow[] {
    // All rows of a key go to one partition, so the real write shows if there is none, unless the key ends
    // deleted.
    if (this.#allAreRisky || (this.#isPartitioned && !last)) return intermediates
    const extremes = this.#bounded.map((column) => extremeSums(column, intermediates, last))
    return intermediates.filter(
      (intermediate) =>
        this.#cellRisks.some(({ column, isRisky }) => isRisky(intermediate.cells[column.index])) ||
        extremes.some((isExtreme) => isExtreme(intermediate)),
    )
  }

  /** The columns that the server may refuse in one of these rows, whatever the table's CHECK constraints. */
  columnsIn(intermediates: readonly IntermediateRow[]): Column[] {
    const riskyColumns = this.#cellRisks.filter(({ column, isRisky }) =>
      intermediates.some(({ cells }) => isRisky(cells[column.index])),
    )
    return [...riskyColumns.map(({ column }) => column), ...this.#bounded]
  }
}

function cellRiskOf({ type, rules }: Column, isKey: boolean, isAdded: boolean): IsRiskyCell | undefined {
  if (rules?.hasDomainRule) return () => true
  const isRiskyValue =
    isAdded && type.base.startsWith('float')
      ? (cell: string) => Math.abs(Number(cell)) > HUGE_FLOAT
      : riskOf(type)
  const refusesNull = !!rules?.notNull && !isKey
  const isRequired = refusesNull && rules?.defaultSql === 'NULL'
  if (!isRiskyValue && !refusesNull) return undefined
  return (cell) => (cell === undefined ? isRequired : cell === null ? refusesNull : !!isRiskyValue?.(cell))
}

/**
 * Picks the intermediate rows in which a running sum might be out of range. The stored value is in range, and
 * the real write checks the final sum. So only the lowest and the highest sum need checking, and only if they
 * lie outside those two.
 */
function extremeSums(
  { index }: Column,
  intermediates: readonly IntermediateRow[],
  last: Cells | undefined,
): (intermediate: IntermediateRow) => boolean {
  const isLong = (cells: Cells | undefined): boolean => (cells?.[index]?.length ?? 0) > EXACT_LENGTH
  if (isLong(last) || intermediates.some(({ cells }) => isLong(cells))) return () => true
  const total = Number(last?.[index] ?? 0)
  let [least, most] = [Math.min(0, total), Math.max(0, total)]
  let lowest: IntermediateRow | undefined
  let highest: IntermediateRow | undefined
  for (const intermediate of intermediates) {
    const sum = Number(intermediate.cells[index] ?? 0)
    if (sum < least) [least, lowest] = [sum, intermediate]
    if (sum > most) [most, highest] = [sum, intermediate]
  }
  return (intermediate) => intermediate === lowest || intermediate === highest
}
