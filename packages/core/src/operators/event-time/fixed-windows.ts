import type { Cell } from '../../state/cell.ts'
import { TableSpec } from '../../state/common/table-spec.ts'
import { keyIdentity } from '../../state/encoding/state-key.ts'
import { TouchedCells } from '../keyed-step.ts'
import { checkPair, keyTextOf, type Pair } from '../pairs.ts'
import { emitLate } from './emit-late.ts'
import type { WindowDefinition, WindowKind } from './event-window.ts'
import { TimedStep } from './timed-step.ts'

/**
 * Tumbling and hopping windows, with one cell for each key and window. A cell that has yet to be emitted is due at the
 * window's end. After that it is due when the allowed lateness runs out, and is then deleted.
 */
export function fixedWindows<K, V, State>(
  definition: WindowDefinition<V, State>,
  sizeMs: number,
  everyMs: number,
): WindowKind<K, V, State> {
  const { identity, parameters, options, folder, onUpdate, latenessMs } = definition
  const spec = new TableSpec<State>({ ...identity, parameters }, options, {
    clock: 'event',
    composite: true,
    alwaysDue: true,
  })
  const endOf = (cell: Cell<State>): number => (cell.key as [K, number])[1] + sizeMs
  return {
    tables: [spec],
    start(context) {
      const { pass, label, emit } = context
      const table = context.state.table(spec)

      // The cells by window start and key. `table.cell` would encode the tuple for every item, which is too slow.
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

      // The cells of the item's windows that still take items. The usual single cell is returned without an array.
      const openWindows = (pair: Pair<K, V>): Cell<State> | Cell<State>[] => {
        const key = checkPair(pair)[0]
        const earliestEnd = Math.max(pass.eventTime, pass.watermark - latenessMs)
        let start = Math.floor(pass.eventTime / everyMs) * everyMs
        if (sizeMs === everyMs && start + sizeMs > earliestEnd) return cellOf(key, start)
        const cells: Cell<State>[] = []
        for (; start + sizeMs > earliestEnd; start -= everyMs) cells.push(cellOf(key, start))
        return cells
      }
      // Whether a window may have to be emitted after each record that adds to it, as one that has closed is.
      const showsEachRecord = onUpdate ? context.isStepwise : latenessMs > 0
      const touched = new TouchedCells<State>(pass)
      const add = (cell: Cell<State>, value: V): void => {
        const isScheduled = !showsEachRecord && cell.editedIn === pass.id
        table.edit(cell, pass)
        cell.value = folder.add(cell.value, value)
        if (isScheduled) return
        const end = endOf(cell)
        const isShownNow = onUpdate || end <= step.firedUpTo
        if (showsEachRecord && isShownNow) touched.add(cell)
        const due = isShownNow ? end + latenessMs : end
        if (cell.due === due) return
        cell.due = due
        step.schedule(cell)
      }

      const show = (cell: Cell<State>, watermark?: number): void => {
        const [key, start] = cell.copyOfKey<[K, number]>()
        const end = start + sizeMs
        step.stamp(end - 1, watermark)
        emit({ key, start: new Date(start), end: new Date(end), value: table.copy(cell) })
      }
      const showNow = (cell: Cell<State>): void => show(cell, step.firedUpTo)
      const showEdited = (): Promise<void> =>
        pass.derive(
          label,
          table.edited.filter((cell) => cell.value !== undefined),
          showNow,
          keyTextOf,
        )

      const step: TimedStep<Pair<K, V>, Cell<State> | Cell<State>[], State> = new TimedStep(context, {
        tables: [table],
        dueTable: table,
        isEager: !showsEachRecord,
        locate: openWindows,
        dueCellsOf: (cells) => [cells].flat(),
        apply(cells, pair) {
          if (!Array.isArray(cells)) add(cells, pair[1])
          else if (cells.length === 0) emitLate(context, pair)
          else for (const cell of cells) add(cell, pair[1])
        },
        afterMoment: () => touched.take().forEach(showNow),
        afterItems: onUpdate && !showsEachRecord ? showEdited : undefined,
        fire(cell) {
          const end = endOf(cell)
          const closes = !onUpdate && cell.due === end
          try {
            if (closes) show(cell)
          } finally {
            table.edit(cell, pass)
            cell.due = end + latenessMs
            if (closes && latenessMs > 0) step.schedule(cell)
            else table.delete(cell, pass)
          }
        },
      })
      return { push: step.push, flush: step.flush }
    },
  }
}
