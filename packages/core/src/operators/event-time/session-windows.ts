// Session windows: runs of a key's items with no gap as long as `gapMs` between them.
//
// The problem: the bounds of a session are not known in advance. An item that comes out of order can extend a session
// or join two, even after they have been emitted. Outputs must then learn which earlier results are replaced.
//
// The state is a list of sessions for each key (state/list-table.ts). A session is in one of two states:
//
// 1. `unseen`: it has items that no result has shown. It is emitted when the watermark reaches its end, or with `emit:
//    'update'` after the batch.
// 2. Emitted: it is kept until the allowed lateness runs out, and is then deleted. A new item makes it `unseen` again.
//
// The invariant: a key's sessions never overlap, and each remembers in `shownAs` the bounds of the emitted results that
// it stands for. Its next result lists those that differ from its own bounds in `replaces`.

import type { List, ListCell, ListOrder } from '../../state/list-table.ts'
import { ListTable, listSpecs } from '../../state/list-table.ts'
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
  readonly unseen: boolean
  /** The bounds under which it, or the sessions that merged into it, were last emitted. */
  readonly shownAs: (readonly [number, number])[]
}

type Sessions<State> = ListCell<Session<State>>

const UNSEEN = 0
const EMITTED = 1
const BOTH = [UNSEEN, EMITTED] as const
const EVER = Number.NEGATIVE_INFINITY

const ORDER: ListOrder<Session<unknown>> = {
  sectionOf: ({ unseen }) => (unseen ? UNSEEN : EMITTED),
  timeOf: ({ end }) => end,
  byArrival: false,
}

export function sessionWindows<K, V, State>(
  definition: WindowDefinition<V, State>,
  gapMs: number,
): WindowKind<K, V, State> {
  const { identity, parameters, options, folder, onUpdate, latenessMs } = definition
  const merge = folder.merge as (earlier: State, later: State) => State
  const specs = listSpecs<Session<State>>({ ...identity, parameters }, options, {
    clock: 'event',
    nested: true,
  })

  /** The session that an item makes with those that it touches. */
  function joinedWith(touched: readonly Session<State>[], time: number, item: V): Session<State> {
    const before =
      touched.length > 0
        ? touched.map(({ value }) => value).reduce((earlier, later) => merge(earlier, later))
        : undefined
    return {
      start: Math.min(time, touched[0]?.start ?? time),
      end: Math.max(time + gapMs, touched.at(-1)?.end ?? time),
      value: folder.add(before, item),
      unseen: true,
      shownAs: touched.flatMap(({ shownAs }) => shownAs),
    }
  }

  return {
    tables: [specs.root, specs.overflow],
    start(context) {
      const { pass, label, emit } = context
      const lists = new ListTable<Session<State>>(context, specs, ORDER)
      const showsEachRecord = onUpdate ? context.isStepwise : latenessMs > 0
      const touched = new TouchedCells<List<Session<State>>>(pass)

      const touchedAt = (cell: Sessions<State>, time: number): Session<State>[] =>
        lists.select(cell, BOTH, time, ({ start }) => start < time + gapMs).filter(({ end }) => time < end)

      /**
       * Whether the item is from a replayed dead letter, and lies inside a session that still takes items. It is then
       * accepted however old it is, since it cannot touch a deleted session. Ordinary input gets no such exception,
       * because whether a session is still open depends on how far other partitions have been read.
       */
      const isLetterOfOpenSession = (cell: Sessions<State>): boolean =>
        pass.isFromLetter &&
        touchedAt(cell, pass.eventTime).some(
          ({ start, end }) => start <= pass.eventTime && end + latenessMs > pass.watermark,
        )

      const schedule = (cell: Sessions<State>): void => {
        const due = Math.min(
          lists.earliest(cell, UNSEEN) + (onUpdate ? latenessMs : 0),
          lists.earliest(cell, EMITTED) + latenessMs,
        )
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
        const isOver = ({ end }: Session<State>): boolean => end + latenessMs <= time
        lists.root.edit(cell, pass)
        const shown = lists.select(cell, [UNSEEN], EVER, ({ end }) => end <= shownUntil)
        lists.remove(cell, shown)
        lists.remove(cell, lists.select(cell, BOTH, EVER, isOver))
        const results = shown.map((session) => {
          const { start, end, shownAs } = session
          const replaces = shownAs
            .filter((old) => old[0] !== start || old[1] !== end)
            .map((old) => ({ start: new Date(old[0]), end: new Date(old[1]) }))
          if (!isOver(session)) lists.add(cell, { ...session, unseen: false, shownAs: [[start, end]] })
          const value = specs.root.copyEntry(session.value, cell.keyText)
          return { key: cell.copyOfKey<K>(), start: new Date(start), end: new Date(end), value, replaces }
        })
        schedule(cell)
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

      const step: TimedStep<Pair<K, V>, Sessions<State>, List<Session<State>>> = new TimedStep(context, {
        tables: [lists],
        dueTable: lists.root,
        isEager: !showsEachRecord,
        locate: (pair) => lists.cell(checkPair(pair)[0]),
        prefetch: (cell) => lists.want(cell),
        dueCellsOf: (cell) => [cell],
        apply(cell, pair) {
          // An item this old could touch a session that has been deleted by now, so it is late.
          if (pass.eventTime + latenessMs < pass.watermark && !isLetterOfOpenSession(cell))
            return emitLate(context, pair)
          lists.root.edit(cell, pass)
          const parts = touchedAt(cell, pass.eventTime)
          const session = joinedWith(parts, pass.eventTime, pair[1])
          lists.remove(cell, parts)
          lists.add(cell, session)
          schedule(cell)
          if (showsEachRecord) touched.add(cell)
        },
        afterMoment: () => touched.take().forEach(showNow),
        afterItems: onUpdate ? () => pass.derive(label, lists.root.edited, showNow, keyTextOf) : undefined,
        fire: (cell) => emitAndPrune(cell, cell.due as number, cell.due as number),
      })
      return { push: step.push, flush: step.flush }
    },
  }
}
