import type { Cell } from '../../state/cell.ts'
import { TableSpec } from '../../state/table-spec.ts'
import { TouchedCells } from '../keyed-step.ts'
import { checkPair, keyTextOf, type Pair } from '../pairs.ts'
import type { WindowDefinition, WindowKind } from './event-window.ts'
import { setAside } from './set-aside.ts'
import { TimedStep } from './timed-step.ts'

interface Session<State> {
  readonly start: number
  /** The gap after its last item. */
  readonly end: number
  readonly value: State
  /** It has items that no result has shown yet. */
  unseen: boolean
  /** The bounds under which it, or the sessions that merged into it, were last emitted. */
  shownAs: (readonly [number, number])[]
}

type Sessions<State> = Cell<Session<State>[]>

/** One cell per key, with its open sessions in order. */
export function sessionWindows<K, V, State>(
  definition: WindowDefinition<V, State>,
  gapMs: number,
): WindowKind<K, V, State> {
  const { identity, parameters, options, folder, onUpdate, latenessMs } = definition
  const merge = folder.merge as (earlier: State, later: State) => State
  const spec = new TableSpec<Session<State>[]>({ ...identity, parameters }, options, {
    clock: 'event',
    nested: true,
  })

  function withItem(sessions: readonly Session<State>[], time: number, item: V): Session<State>[] {
    const touches = ({ start, end }: Session<State>): boolean => start < time + gapMs && time < end
    const joined = sessions.filter(touches)
    const before =
      joined.length > 0
        ? joined.map(({ value }) => value).reduce((earlier, later) => merge(earlier, later))
        : undefined
    const session = {
      start: Math.min(time, joined[0]?.start ?? time),
      end: Math.max(time + gapMs, joined.at(-1)?.end ?? time),
      value: folder.add(before, item),
      unseen: true,
      shownAs: joined.flatMap(({ shownAs }) => shownAs),
    }
    return [...sessions.filter((other) => !touches(other)), session].sort((a, b) => a.start - b.start)
  }

  const dueOf = ({ end, unseen }: Session<State>): number => (unseen && !onUpdate ? end : end + latenessMs)

  return {
    tables: [spec],
    start(context) {
      const { pass, label, emit } = context
      const table = context.state.table(spec)
      const showsEachRecord = onUpdate ? context.isStepwise : latenessMs > 0
      const touched = new TouchedCells<Session<State>[]>(pass)

      /** Inside an open session, it can touch no other. Whether that is open must not decide for input, which other partitions race. */
      const isLetterOfOpenSession = ({ value }: Sessions<State>): boolean =>
        pass.isFromLetter &&
        (value ?? []).some(
          ({ start, end }) =>
            start <= pass.eventTime && pass.eventTime < end && end + latenessMs > pass.watermark,
        )

      const store = (cell: Sessions<State>, sessions: Session<State>[]): void => {
        const due = sessions.reduce(
          (least, session) => Math.min(least, dueOf(session)),
          Number.POSITIVE_INFINITY,
        )
        cell.value = sessions.length > 0 ? sessions : undefined
        if (cell.due === due) return
        cell.due = due
        step.schedule(cell)
      }

      /** Emits the unseen sessions that end by `shownUntil`, and deletes those that can take no item after `time`. */
      const settle = (cell: Sessions<State>, shownUntil: number, time: number, watermark?: number): void => {
        table.edit(cell, pass)
        const sessions = cell.value ?? []
        const results = sessions
          .filter(({ unseen, end }) => unseen && end <= shownUntil)
          .map((session) => {
            const { start, end, shownAs } = session
            const replaces = shownAs
              .filter((old) => old[0] !== start || old[1] !== end)
              .map((old) => ({ start: new Date(old[0]), end: new Date(old[1]) }))
            session.unseen = false
            session.shownAs = [[start, end]]
            const value = spec.copyEntry(session.value, cell.keyText)
            return { key: cell.copyOfKey<K>(), start: new Date(start), end: new Date(end), value, replaces }
          })
        store(
          cell,
          sessions.filter(({ end }) => end + latenessMs > time),
        )
        for (const result of results) {
          step.stamp(result.end.getTime() - 1, watermark)
          emit(result)
        }
      }
      const showNow = (cell: Sessions<State>): void =>
        settle(cell, onUpdate ? Number.POSITIVE_INFINITY : step.level, Number.NEGATIVE_INFINITY, step.level)

      const step: TimedStep<Pair<K, V>, Sessions<State>, Session<State>[]> = new TimedStep(context, {
        tables: [table],
        dueTable: table,
        isEager: !showsEachRecord,
        locate: (pair) => table.cell(checkPair(pair)[0]),
        dueCellsOf: (cell) => [cell],
        apply(cell, pair) {
          // An earlier item could touch a session that may or may not have been deleted by now.
          if (pass.eventTime + latenessMs < pass.watermark && !isLetterOfOpenSession(cell))
            return setAside(context, pair)
          table.edit(cell, pass)
          store(cell, withItem(cell.value ?? [], pass.eventTime, pair[1]))
          if (showsEachRecord) touched.add(cell)
        },
        afterMoment: () => touched.take().forEach(showNow),
        afterItems: onUpdate ? () => pass.derive(label, table.edited, showNow, keyTextOf) : undefined,
        fire: (cell) => settle(cell, cell.due as number, cell.due as number),
      })
      return { push: step.push, flush: step.flush }
    },
  }
}
