import type { Cell } from '../../state/cell.ts'
import { keyIdentity } from '../../state/state-key.ts'
import { TableSpec } from '../../state/table-spec.ts'
import { checkPair, keyTextOf, type Pair } from '../pairs.ts'
import { statefulStep } from '../stateful/keyed-step.ts'
import { reachedCells, setAside, stampResult } from './closing.ts'
import type { WindowOperator, WindowPlan } from './event-window.ts'

/**
 * One cell per key and window. It is due at the window's end while it has something to emit, and after that
 * when the allowed lateness runs out.
 */
export function fixedWindows<K, V, State>(
  plan: WindowPlan<V, State>,
  sizeMs: number,
  everyMs: number,
): WindowOperator<K, V, State> {
  const { identity, parameters, options, folder, onUpdate, latenessMs } = plan
  const spec = new TableSpec<State>({ ...identity, parameters }, options, { clock: 'event', composite: true })
  const endOf = (cell: Cell<State>): number => (cell.key as [K, number])[1] + sizeMs
  return {
    kind: identity.kind,
    spread: { by: 'key' },
    tables: [spec],
    emits: 'timed-results',
    eventTime: 'needs',
    start(context) {
      const { pass, label, emit } = context
      const table = context.state.table(spec)

      // A tuple key is encoded to be found, which is too slow for every item.
      const found = new Map<number, Map<string | number, Cell<State>>>()
      const cellOf = (key: K, start: number): Cell<State> => {
        let byKey = found.get(start)
        if (!byKey) {
          byKey = new Map()
          found.set(start, byKey)
        }
        const identity = keyIdentity(key)
        let cell = byKey.get(identity)
        if (!cell) {
          cell = table.cell([key, start])
          byKey.set(identity, cell)
        }
        return cell
      }
      const openWindows = (pair: Pair<K, V>): Cell<State>[] => {
        const [key] = checkPair(pair)
        const cells: Cell<State>[] = []
        const earliestEnd = Math.max(pass.eventTime, pass.watermark - latenessMs)
        for (
          let start = Math.floor(pass.eventTime / everyMs) * everyMs;
          start + sizeMs > earliestEnd;
          start -= everyMs
        ) {
          cells.push(cellOf(key, start))
        }
        return cells
      }
      const step = statefulStep(context, [table], openWindows, (cells, pair) => {
        if (cells.length === 0) setAside(context, pair)
        for (const cell of cells) {
          table.edit(cell, pass)
          cell.value = folder.add(cell.value, pair[1])
          cell.due = endOf(cell) + (onUpdate ? latenessMs : 0)
        }
      })

      const show = (cell: Cell<State>): void => {
        const [key, start] = cell.copyOfKey<[K, number]>()
        const end = start + sizeMs
        stampResult(context, end - 1, cell.editedIn !== pass.id || end > context.timeline.previous)
        emit({ key, start: new Date(start), end: new Date(end), value: table.copy(cell) })
      }

      return {
        push: step.push,
        async finish() {
          await step.finish()
          const updated = table.edited.filter((cell) => onUpdate && cell.value !== undefined)
          await pass.derive(label, updated, show, keyTextOf)
          const { cells, horizon } = await reachedCells(context, table)
          await pass.derive(
            label,
            cells.filter((cell) => !onUpdate && cell.due === endOf(cell)),
            show,
            keyTextOf,
          )
          for (const cell of cells) {
            table.edit(cell, pass)
            cell.due = endOf(cell) + latenessMs
            if (cell.due <= horizon) table.delete(cell, pass)
          }
        },
      }
    },
  }
}
