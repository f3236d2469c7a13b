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
import { STATE_OPTIONS, type StateOptions } from '../../state/common/table-spec.ts'
import type { List, ListCell, ListOrder } from '../../state/list-table.ts'
import { ListTable, listSpecs } from '../../state/list-table.ts'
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

const ORDER: ListOrder<Entry> = { sectionOf: ({ side }) => side, timeOf: ({ time }) => time, byArrival: true }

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
  const specs = listSpecs<Entry>({ name, kind, parameters }, options, { clock: 'event', nested: true })

  const isOuter = (side: Side): boolean => type === 'full' || type === (side === 0 ? 'left' : 'right')
  const spanOf = (side: Side): number => (side === 0 ? afterMs : beforeMs)
  /** The latest time that a partner can have. */
  const reachOf = ({ side, time }: Entry): number => time + spanOf(side)
  const pairOf = (key: K, side: Side, own: unknown, other?: unknown): Both<K> => [
    key,
    side === 0 ? [own, other] : [other, own],
  ]

  return {
    kind,
    spread: { by: 'key' },
    tables: [specs.root, specs.overflow],
    emits: 'timed-results',
    eventTime: 'needs',
    followsWatermark: true,
    start(context) {
      const { pass, emit } = context
      const lists = new ListTable(context, specs, ORDER)
      const copyOf = (value: unknown, { keyText }: ListCell<Entry>): unknown =>
        specs.root.copyEntry(value, keyText)

      const arrive = (cell: ListCell<Entry>, [side, [key, value]]: Arrival<K>): void => {
        const time = pass.eventTime
        if (time < pass.watermark) {
          emitLate(context, pairOf(key, side, value))
          return
        }
        const entry: Entry = { side, time, value: copyOf(value, cell), matched: false }
        const reach = reachOf(entry)
        const otherSide = side === 0 ? 1 : 0
        // One millisecond more, so that rounding cannot leave out a partner.
        const from = time - spanOf(otherSide) - 1
        for (const other of lists.select(cell, [otherSide], from, (each) => each.time <= reach)) {
          if (time > reachOf(other)) continue
          entry.matched = true
          if (!other.matched) lists.update(cell, other, { matched: true })
          pass.eventTime = Math.max(time, other.time)
          emit(pairOf(key, side, value, copyOf(other.value, cell)))
        }
        pass.eventTime = time
        lists.add(cell, entry)
        if ((cell.due as number) <= reach + 1) return
        cell.due = reach + 1
        step.schedule(cell)
      }

      const expire = (cell: ListCell<Entry>): void => {
        const time = cell.due as number
        const expired = lists.select(cell, [0, 1], Number.NEGATIVE_INFINITY, (entry) => reachOf(entry) < time)
        lists.root.edit(cell, pass)
        lists.remove(cell, expired)
        const reach = Math.min(lists.earliest(cell, 0) + spanOf(0), lists.earliest(cell, 1) + spanOf(1))
        cell.due = cell.value === undefined ? undefined : reach + 1
        step.schedule(cell)
        for (const entry of expired) {
          if (entry.matched || !isOuter(entry.side)) continue
          step.stamp(reachOf(entry))
          emit(pairOf(cell.copyOfKey(), entry.side, entry.value))
        }
      }

      const step: TimedStep<Arrival<K>, ListCell<Entry>, List<Entry>> = new TimedStep(context, {
        tables: [lists],
        dueTable: lists.root,
        // An outer join also emits when items expire, and its matches must come in order with those results.
        isEager: type === 'inner',
        locate: ([, pair]) => lists.cell(checkPair(pair)[0]),
        dueCellsOf: (cell) => [cell],
        prefetch: (cell) => lists.want(cell),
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
