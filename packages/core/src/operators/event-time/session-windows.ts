import type { Cell } from '../../state/cell.ts'
import { TableSpec } from '../../state/table-spec.ts'
import { keyTextOf } from '../pairs.ts'
import { keyedStep } from '../stateful/keyed-step.ts'
import { reachedCells, setAside, stampResult } from './closing.ts'
import type { WindowOperator, WindowPlan } from './event-window.ts'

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

/** One cell per key, with its open sessions in order. */
export function sessionWindows<K, V, State>(
  plan: WindowPlan<V, State>,
  gapMs: number,
): WindowOperator<K, V, State> {
  const { identity, parameters, options, folder, onUpdate, latenessMs } = plan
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

  function store(cell: Cell<Session<State>[]>, sessions: Session<State>[]): void {
    const dueOf = ({ end, unseen }: Session<State>): number => (unseen && !onUpdate ? end : end + latenessMs)
    cell.value = sessions.length > 0 ? sessions : undefined
    cell.due = sessions.reduce((due, session) => Math.min(due, dueOf(session)), Number.POSITIVE_INFINITY)
  }

  return {
    kind: identity.kind,
    spread: { by: 'key' },
    tables: [spec],
    emits: 'timed-results',
    eventTime: 'needs',
    start(context) {
      const { pass, label, emit } = context
      const table = context.state.table(spec)
      const step = keyedStep<K, V, Session<State>[]>(context, table, (cell, pair) => {
        // An earlier item could touch a session that may or may not have been deleted by now.
        if (pass.eventTime + latenessMs < pass.watermark) return setAside(context, pair)
        table.edit(cell, pass)
        store(cell, withItem(cell.value ?? [], pass.eventTime, pair[1]))
      })

      const show = (cell: Cell<Session<State>[]>, session: Session<State>): void => {
        const { start, end, shownAs } = session
        const replaces = shownAs
          .filter((old) => old[0] !== start || old[1] !== end)
          .map((old) => ({ start: new Date(old[0]), end: new Date(old[1]) }))
        session.unseen = false
        session.shownAs = [[start, end]]
        stampResult(context, end - 1, shownAs.length === 0)
        const value = spec.copyEntry(session.value, cell.keyText)
        emit({ key: cell.copyOfKey(), start: new Date(start), end: new Date(end), value, replaces })
      }

      return {
        push: step.push,
        async finish() {
          await step.finish()
          const { cells, horizon } = await reachedCells(context, table)
          const settle = (cell: Cell<Session<State>[]>): void => {
            const sessions = cell.value ?? []
            table.edit(cell, pass)
            for (const session of sessions)
              if (session.unseen && (onUpdate || session.end <= horizon)) show(cell, session)
            store(
              cell,
              sessions.filter(({ end }) => end + latenessMs > horizon),
            )
          }
          await pass.derive(label, new Set(onUpdate ? [...table.edited, ...cells] : cells), settle, keyTextOf)
        },
      }
    },
  }
}
