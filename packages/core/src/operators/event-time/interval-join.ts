// Joins the items of two streams that have the same key and close event times.
//
// The problem: partners arrive in any order and in different batches, so each item must be kept, but not for ever.
//
// The state is one cell for each key, which lists the kept items of both sides. An item's *reach* is the latest event
// time that a partner can have. An item is in one of three states:
//
// 1. Late. Its time was behind the watermark when it arrived, so it goes to the late stream and is not kept.
// 2. Kept. On arrival it was joined with the kept items of the other side, and later arrivals are joined with it.
// 3. Expired. The watermark has passed its reach, and it is deleted. An outer join emits it alone if it never matched.
//
// A cell is due just after the earliest reach among its items.
//
// The invariant: each pair of partners that are not late is emitted once, when the second of them arrives. An item
// expires only when any partner still to come would be late.

import type { Operator } from '../../graph/operator.ts'
import type { Duration } from '../../shared/duration.ts'
import { checkChoice, checkDuration, checkOptions } from '../../shared/option-checks.ts'
import type { Cell } from '../../state/cell.ts'
import { STATE_OPTIONS, type StateOptions, TableSpec } from '../../state/table-spec.ts'
import { checkPair, type Pair } from '../pairs.ts'
import { emitLate } from './emit-late.ts'
import { TimedStep } from './timed-step.ts'

/** Which sides' items are emitted even with no partner: neither's, this stream's, the other's, or both. */
export type JoinType = 'inner' | 'left' | 'right' | 'full'

/** The options of `intervalJoin()`. */
export interface IntervalJoinOptions<Type extends JoinType, Value> extends StateOptions<Value> {
  /** How much earlier than this stream's item the other's may be. Default `'0s'`. */
  readonly before?: Duration
  /** How much later. Default `'0s'`. */
  readonly after?: Duration
  /** An outer side's item with no partner is emitted alone, once none can come. Default `'inner'`. */
  readonly type?: Type
}

/** The two values of a joined pair. */
export type Joined<Type extends JoinType, V, W> = [
  Type extends 'right' | 'full' ? V | undefined : V,
  Type extends 'left' | 'full' ? W | undefined : W,
]

/** A late item of either side. Its value is in that side's place of the pair, and the other place is undefined. */
export type LateItem<K, V, W> = [K, [V, undefined] | [undefined, W]]

type Side = 0 | 1

interface Entry {
  readonly side: Side
  readonly time: number
  readonly value: unknown
  matched: boolean
}

type Arrival<K> = readonly [Side, Pair<K, unknown>]
type Both<K> = [K, [unknown, unknown]]

export function intervalJoin<K>(
  name: string,
  options: IntervalJoinOptions<JoinType, unknown>,
): Operator<Pair<K, unknown>, Both<K>, Pair<K, unknown>, Both<K>> {
  const kind = 'intervalJoin'
  checkOptions('intervalJoin()', options, ['before', 'after', 'type', ...STATE_OPTIONS])
  const type = checkChoice('type', options.type ?? 'inner', ['inner', 'left', 'right', 'full'])
  const beforeMs = checkDuration('before', options.before ?? '0s', { allowZero: true })
  const afterMs = checkDuration('after', options.after ?? '0s', { allowZero: true })
  const parameters = { before: `${beforeMs}ms`, after: `${afterMs}ms` }
  const spec = new TableSpec<Entry[]>({ name, kind, parameters }, options, { clock: 'event', nested: true })

  const isOuter = (side: Side): boolean => type === 'full' || type === (side === 0 ? 'left' : 'right')
  /** The latest time that a partner can have. */
  const reachOf = ({ side, time }: Entry): number => time + (side === 0 ? afterMs : beforeMs)
  const pairOf = (key: K, side: Side, own: unknown, other?: unknown): Both<K> => [
    key,
    side === 0 ? [own, other] : [other, own],
  ]

  return {
    kind,
    spread: { by: 'key' },
    tables: [spec],
    emits: 'timed-results',
    eventTime: 'needs',
    followsWatermark: true,
    start(context) {
      const { pass, emit } = context
      const table = context.state.table(spec)

      const arrive = (cell: Cell<Entry[]>, [side, [key, value]]: Arrival<K>): void => {
        const time = pass.eventTime
        if (time < pass.watermark) {
          emitLate(context, pairOf(key, side, value))
          return
        }
        table.edit(cell, pass)
        cell.value ??= []
        const entry: Entry = { side, time, value: spec.copyEntry(value, cell.keyText), matched: false }
        for (const other of cell.value) {
          if (other.side === side || other.time > reachOf(entry) || time > reachOf(other)) continue
          entry.matched = other.matched = true
          pass.eventTime = Math.max(time, other.time)
          emit(pairOf(key, side, value, spec.copyEntry(other.value, cell.keyText)))
        }
        pass.eventTime = time
        cell.value.push(entry)
        if ((cell.due as number) <= reachOf(entry) + 1) return
        cell.due = reachOf(entry) + 1
        step.schedule(cell)
      }

      const expire = (cell: Cell<Entry[]>): void => {
        const time = cell.due as number
        const entries = cell.value ?? []
        const kept = entries.filter((entry) => reachOf(entry) >= time)
        table.edit(cell, pass)
        cell.value = kept.length > 0 ? kept : undefined
        cell.due =
          kept.length > 0
            ? kept.reduce((due, entry) => Math.min(due, reachOf(entry) + 1), Number.POSITIVE_INFINITY)
            : undefined
        step.schedule(cell)
        for (const entry of entries) {
          if (reachOf(entry) >= time || entry.matched || !isOuter(entry.side)) continue
          step.stamp(reachOf(entry))
          emit(pairOf(cell.copyOfKey(), entry.side, entry.value))
        }
      }

      const step: TimedStep<Arrival<K>, Cell<Entry[]>, Entry[]> = new TimedStep(context, {
        tables: [table],
        dueTable: table,
        // An outer join also emits when items expire, and its matches must come in order with those results.
        isEager: type === 'inner',
        locate: ([, pair]) => table.cell(checkPair(pair)[0]),
        dueCellsOf: (cell) => [cell],
        apply: arrive,
        fire: expire,
      })
      return {
        push: (pair) => step.push([0, pair]),
        pushOther: (pair) => step.push([1, pair]),
        flush: step.flush,
      }
    },
  }
}
