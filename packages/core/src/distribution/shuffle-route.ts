// The two ends of a *route*, which carries one input of one operator through the shuffle.
//
// The problem: items must reach the worker that owns their key, and event time must travel with them. If a receiver
// went by its own watermark, it would close windows while a slower worker still had items for them.
//
// `send` writes each item as a line, addressed to the shard of its key. At the end of a batch, it writes the watermarks
// of its slots (the *marks*) to every shard of the route, if they have changed. `receive` emits the items of its route,
// and takes the least mark of all slots as the watermark of a shard.
//
// The state is in `marksTable`, and commits with the batch: the last mark that each slot has sent, and the last mark
// that each shard has received from each slot.
//
// The invariant: in each shard, a mark comes after all the items that its sender emitted before it. So however slow a
// worker is, the shuffle makes none of its items late.

import type { Operator } from '../graph/operator.ts'
import { SHUFFLE, type WorkerShare } from '../graph/share.ts'
import { messageOf, OncewardError } from '../shared/errors.ts'
import { TableSpec } from '../state/common/table-spec.ts'
import { encodeKey, hashKey } from '../state/encoding/state-key.ts'
import { stringify } from '../state/encoding/tagged-json.ts'

/** One line of a shuffle message, written as tagged JSON. It is a stored format. */
export type ShuffleLine =
  | readonly [
      route: string,
      kind: 'item',
      item: unknown,
      eventTime?: number,
      watermark?: number,
      fromLetter?: true,
    ]
  | readonly [route: string, kind: 'marks', marks: readonly (readonly [slot: number, watermark: number])[]]

export type AddressedLine = readonly [shard: number, line: string]

export interface ShuffleRoute {
  /**
   * Names the consuming operator, which of its inputs this is, and whether items are sent by key. Edits elsewhere in
   * the pipeline leave the id unchanged, so lines that the former code sent still arrive.
   */
  readonly id: string
  readonly consumer: string
  /** The key that decides an item's shard. Without this function, every item goes to shard 0. */
  readonly keyOf: ((item: unknown) => unknown) | undefined
  readonly timed: boolean
  /** The steps upstream whose watermarks are passed on. */
  readonly watermarkSteps: readonly string[]
}

/** The watermark that each slot has sent, and those that each shard has received, by slot. */
export const marksTable = new TableSpec<Record<number, number>>(
  { name: SHUFFLE, kind: 'shuffle' },
  {},
  { layout: 'rows' },
)

const shardsOf = ({ keyOf }: ShuffleRoute, { shards }: WorkerShare): number[] => [
  ...Array(keyOf ? shards : 1).keys(),
]

export function send(route: ShuffleRoute, share: WorkerShare): Operator<unknown, AddressedLine> {
  const { id, consumer, keyOf, timed, watermarkSteps } = route
  const head = `[${JSON.stringify(id)},"item",`
  return {
    kind: 'send',
    start({ pass, state, timeline, keepsLetters, emit }) {
      const table = state.table(marksTable)
      const announces = watermarkSteps.length > 0 && !share.emptyingShuffle
      const sent = announces ? share.own.map((slot) => ({ slot, cell: table.cell(['sent', id, slot]) })) : []
      return {
        prepare: () => table.load(),
        push(item) {
          pass.at = consumer
          const key = keyOf?.(item)
          const shard = keyOf ? hashKey(key, encodeKey(key)) % share.shards : 0
          const times = timed ? `,${stringify(pass.eventTime)},${stringify(pass.watermark)}` : ''
          const marker = timed && keepsLetters && pass.isFromLetter ? ',true' : ''
          emit([shard, `${head}${serialize(item)}${times}${marker}]`])
        },
        // Sends the marks last, so that they follow the items of this batch in every shard.
        async finish() {
          const marks = sent.flatMap(({ slot, cell }) => {
            const watermark = timeline.markOf(watermarkSteps, [slot], 'after')
            if (cell.value?.[slot] === watermark) return []
            table.edit(cell, pass)
            cell.value = { [slot]: watermark }
            return [[slot, watermark]]
          })
          if (marks.length === 0) return
          const line = stringify([id, 'marks', marks])
          await pass.derive(consumer, shardsOf(route, share), (shard) => emit([shard, line]))
        },
      }
    },
  }
}

function serialize(item: unknown): string {
  try {
    return stringify(item)
  } catch (cause) {
    if (cause instanceof RangeError) throw cause
    throw new OncewardError(
      'INVALID_PIPELINE',
      `An item cannot be sent to another worker: ${messageOf(cause)}`,
      {
        remedy: 'Map it to plain data, bigint, Date, Map, Set or bytes before this operator.',
        cause,
      },
    )
  }
}

export function receive(route: ShuffleRoute, share: WorkerShare): Operator<ShuffleLine, unknown> {
  const { id, watermarkSteps } = route
  const shards =
    watermarkSteps.length > 0 ? shardsOf(route, share).filter((shard) => share.own.includes(shard)) : []
  const least = (marks: Record<number, number> = {}): number =>
    Math.min(...share.all.map((slot) => marks[slot] ?? Number.NEGATIVE_INFINITY))
  return {
    kind: 'receive',
    start({ pass, state, timeline, batch, records, label, emit }) {
      const table = state.table(marksTable)
      const cells = new Map(shards.map((shard) => [shard, table.cell(['received', id, shard])]))
      let hasItems = false
      // Windows may have closed since a dead letter was first sent. So in a replay, its item is judged by the shard's
      // present watermark, if that is later than the one in its line.
      const isOverdue = batch.letters !== undefined && watermarkSteps.length > 0
      const shardWatermark = (): number => {
        const mark = least(cells.get(records.partOf(pass.origin).range.partition)?.value)
        if (mark > Number.NEGATIVE_INFINITY) return mark
        throw new Error('the shuffle has no watermark yet to tell whether this item is late; replay it later')
      }
      return {
        async prepare() {
          await table.load()
          const before = new Map([...cells].map(([shard, cell]) => [shard, cell.value]))
          timeline.publish(label, (slot, when) => {
            const cell = cells.get(slot)
            return cell ? least(when === 'before' ? before.get(slot) : cell.value) : Number.POSITIVE_INFINITY
          })
        },
        push(line) {
          if (line[0] !== id) return
          if (line[1] === 'item') {
            hasItems = true
            pass.eventTime = line[3] ?? Number.NaN
            pass.watermark = line[4] ?? Number.NEGATIVE_INFINITY
            if (line[5]) pass.fromLetters.add(pass.origin)
            if (isOverdue) pass.watermark = Math.max(pass.watermark, shardWatermark())
            emit(line[2])
            return
          }
          const cell = cells.get(records.partOf(pass.origin).range.partition)
          if (!cell) return
          table.edit(cell, pass)
          cell.value = { ...cell.value, ...Object.fromEntries(line[2]) }
        },
        streamBatch: () => ({ exists: hasItems || batch.startsInterval, time: batch.info.time }),
      }
    },
  }
}
