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
  const spec = new TableSpec<State>({ ...identity, parameters }, options, {
    clock: 'event',
    composite: true,
    alwaysDue: true,
  })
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
      let last = { start: Number.NaN, byKey: new Map<string | number, Cell<State>>() }
      const cellOf = (key: K, start: number): Cell<State> => {
        if (start !== last.start) {
          last = { start, byKey: found.get(start) ?? new Map() }
          found.set(start, last.byKey)
        }
        const identity = keyIdentity(key)
        let cell = last.byKey.get(identity)
        if (!cell) {
          cell = table.cell([key, start])
          last.byKey.set(identity, cell)
        }
        return cell
      }

      // Most items are in one window, and for those nothing is allocated.
      const openWindows = (pair: Pair<K, V>): Cell<State> | Cell<State>[] => {
        const key = checkPair(pair)[0]
        const earliestEnd = Math.max(pass.eventTime, pass.watermark - latenessMs)
        let start = Math.floor(pass.eventTime / everyMs) * everyMs
        if (sizeMs === everyMs && start + sizeMs > earliestEnd) return cellOf(key, start)
        const cells: Cell<State>[] = []
        for (; start + sizeMs > earliestEnd; start -= everyMs) cells.push(cellOf(key, start))
        return cells
      }
      const add = (cell: Cell<State>, value: V): void => {
        const isFirst = cell.editedIn !== pass.id
        table.edit(cell, pass)
        if (isFirst) cell.due = endOf(cell) + (onUpdate ? latenessMs : 0)
        cell.value = folder.add(cell.value, value)
      }
      const step = statefulStep(context, [table], openWindows, (cells, pair) => {
        if (!Array.isArray(cells)) add(cells, pair[1])
        else if (cells.length === 0) setAside(context, pair)
        else for (const cell of cells) add(cell, pair[1])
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
