// The two ends of one way through the shuffle.

import type { Operator } from '../graph/operator.ts'
import { SHUFFLE, type WorkerShare } from '../graph/share.ts'
import { messageOf, OncewardError } from '../shared/errors.ts'
import { encodeKey, hashKey } from '../state/state-key.ts'
import { TableSpec } from '../state/table-spec.ts'
import { stringify } from '../state/tagged-json.ts'

/** What travels, as one line of tagged JSON. It is a stored format. */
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
  /** Names the consumer, its input and how that is addressed. Other edits leave it as it is, so parcels still arrive. */
  readonly id: string
  readonly consumer: string
  /** Without it, everything goes to shard 0. */
  readonly keyOf: ((item: unknown) => unknown) | undefined
  readonly timed: boolean
  /** The steps upstream whose watermarks are passed on. */
  readonly watermarkSteps: readonly string[]
}

/** The watermark that each slot has sent, and those that each shard has received, by slot. */
export const marksTable = new TableSpec<Record<number, number>>({ name: SHUFFLE, kind: 'shuffle' })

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
        // A watermark follows the items that it covers, so however slow this worker is, they are not late.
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
      // Windows may have closed since a dead letter was sent, so it meets the watermark of its shard as that is now.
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
