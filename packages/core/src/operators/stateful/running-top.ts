import type { Operator } from '../../graph/operator.ts'
import { checkFunction, checkInteger, checkOptions } from '../../shared/option-checks.ts'
import { STATE_OPTIONS, type StateOptions, TableSpec } from '../../state/common/table-spec.ts'
import { keyedStep } from '../keyed-step.ts'
import type { Pair } from '../pairs.ts'

/** The options of `runningTop()`. */
export interface RunningTopOptions<V> extends StateOptions<V> {
  /** The length of the ranking. */
  readonly count: number
  /** The score of a value. Higher is better. A key keeps its stored score until it next has input. */
  by(value: V): number | bigint
}

/** Scores are stored negated in the indexed `due` column, so the best keys are the first rows of that index. */
export function runningTop<K, V>(
  name: string,
  options: RunningTopOptions<V>,
): Operator<Pair<K, V | null>, [K, V][]> {
  const kind = 'runningTop'
  checkOptions('runningTop()', options, ['count', 'by', ...STATE_OPTIONS])
  checkFunction('by', options.by)
  const count = checkInteger('count', options.count)
  const spec = new TableSpec<V>({ name, kind }, options, { dueOf: (value) => rankOf(value as V) })

  const rankOf = (value: V): number => {
    const score = options.by(value)
    const exact = typeof score === 'bigint' ? Number.isSafeInteger(Number(score)) : Number.isFinite(score)
    if (!exact) throw new Error(`the score must be a finite number or a safe integer, but is ${score}`)
    return 0 - Number(score)
  }
  return {
    kind,
    spread: { by: 'all' },
    tables: [spec],
    emits: 'results',
    start(context) {
      const { pass, label, emit } = context
      const table = context.state.table(spec)
      const step = keyedStep<K, V | null, V>(context, table, (cell, [, value]) => {
        table.delete(cell, pass)
        if (value === null) return
        cell.due = rankOf(value)
        cell.value = spec.copy(value, cell.keyText)
      })
      return {
        ...step,
        async finish() {
          if (table.edited.length === 0) return
          const ranking = (await table.lowest(count)).map((cell): [K, V] => [
            cell.copyOfKey(),
            table.copy(cell),
          ])
          await pass.derive(label, [ranking], emit)
        },
      }
    },
  }
}
