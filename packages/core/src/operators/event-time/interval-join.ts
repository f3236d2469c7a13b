import type { Operator } from '../../graph/operator.ts'
import type { Duration } from '../../shared/duration.ts'
import { checkChoice, checkDuration, checkOptions } from '../../shared/option-checks.ts'
import type { Cell } from '../../state/cell.ts'
import { STATE_OPTIONS, type StateOptions, TableSpec } from '../../state/table-spec.ts'
import { checkPair, type Pair } from '../pairs.ts'
import { setAside } from './set-aside.ts'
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

/** A late item keeps its place in the pair, so the side shows. */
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

/** One cell per key, with the items of both sides that can still find a partner. */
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
          setAside(context, pairOf(key, side, value))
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
        // An outer join's matches must come in turn with its lone items.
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
