// Session windows: runs of a key's items with no gap as long as `gapMs` between them.
//
// The problem: the bounds of a session are not known in advance. An item that comes out of order can extend a session
// or join two, even after they have been emitted. Outputs must then learn which earlier results are replaced.
//
// The state is one cell for each key, which lists its sessions in order. A session is in one of two states:
//
// 1. `unseen`: it has items that no result has shown. It is emitted when the watermark reaches its end, or with `emit:
//    'update'` after the batch.
// 2. Emitted: it is kept until the allowed lateness runs out, and is then deleted. A new item makes it `unseen` again.
//
// The invariant: a key's sessions never overlap, and each remembers in `shownAs` the bounds of the emitted results that
// it stands for. Its next result lists those that differ from its own bounds in `replaces`.

import type { Cell } from '../../state/cell.ts'
import { TableSpec } from '../../state/table-spec.ts'
import { TouchedCells } from '../keyed-step.ts'
import { checkPair, keyTextOf, type Pair } from '../pairs.ts'
import { emitLate } from './emit-late.ts'
import type { WindowDefinition, WindowKind } from './event-window.ts'
import { TimedStep } from './timed-step.ts'

interface Session<State> {
  readonly start: number
  /** The time of its last item, plus the gap. */
  readonly end: number
  readonly value: State
  /** It has items that no result has shown yet. */
  unseen: boolean
  /** The bounds under which it, or the sessions that merged into it, were last emitted. */
  shownAs: (readonly [number, number])[]
}

type Sessions<State> = Cell<Session<State>[]>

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

      /**
       * Whether the item is from a replayed dead letter, and lies inside a session that still takes items. It is then
       * accepted however old it is, since it cannot touch a deleted session. Ordinary input gets no such exception,
       * because whether a session is still open depends on how far other partitions have been read.
       */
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
      const emitAndPrune = (
        cell: Sessions<State>,
        shownUntil: number,
        time: number,
        watermark?: number,
      ): void => {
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
        emitAndPrune(
          cell,
          onUpdate ? Number.POSITIVE_INFINITY : step.firedUpTo,
          Number.NEGATIVE_INFINITY,
          step.firedUpTo,
        )

      const step: TimedStep<Pair<K, V>, Sessions<State>, Session<State>[]> = new TimedStep(context, {
        tables: [table],
        dueTable: table,
        isEager: !showsEachRecord,
        locate: (pair) => table.cell(checkPair(pair)[0]),
        dueCellsOf: (cell) => [cell],
        apply(cell, pair) {
          // An item this old could touch a session that has been deleted by now, so it is late.
          if (pass.eventTime + latenessMs < pass.watermark && !isLetterOfOpenSession(cell))
            return emitLate(context, pair)
          table.edit(cell, pass)
          store(cell, withItem(cell.value ?? [], pass.eventTime, pair[1]))
          if (showsEachRecord) touched.add(cell)
        },
        afterMoment: () => touched.take().forEach(showNow),
        afterItems: onUpdate ? () => pass.derive(label, table.edited, showNow, keyTextOf) : undefined,
        fire: (cell) => emitAndPrune(cell, cell.due as number, cell.due as number),
      })
      return { push: step.push, flush: step.flush }
    },
  }
}
