import { delimited, json, nullable, type State, type Stream, text } from '@onceward/core'
import { table } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { MonoidSum } from 'fp-ts/lib/number.js'
import { expectTypeOf } from 'vitest'
import { z } from 'zod'

declare function itemOf<T>(stream: Stream<T>): T

const Order = z.object({
  shop: z.string(),
  at: z.coerce.date(),
  lines: z.array(z.object({ sku: z.string(), cents: z.int() })),
})
const records = app.from(kafka({ brokers: 'b:1', topics: ['t'], key: text(), value: nullable(json(Order)) }))
expectTypeOf(itemOf(records).key).toEqualTypeOf<string>()
expectTypeOf(itemOf(records).value).toEqualTypeOf<z.infer<typeof Order> | null>()

const best = records
  .values()
  .filter((order) => order !== null)
  .eventTime('placed', { time: (order) => order.at })
  .dedupe('once', { key: (order) => [order.shop, order.at], ttl: '1h' })
  .flatMap((order) => order.lines.map((line) => ({ ...line, shop: order.shop })))
  .mapAsync(async (line) => ({ ...line, rate: 2n }))
  .keyBy((line) => [line.shop, line.sku])
  .mapValues((line) => BigInt(line.cents) * line.rate)
  .eventWindow('hourly', { initial: () => 0n, add: (sum, cents) => sum + cents }, { tumbling: '1h' })
  .map(({ key: [shop], value }) => [shop, Number(value)])
  .aggregate('total', MonoidSum)
  .runningTop('best', { count: 3, by: (total) => total })
expectTypeOf(itemOf(best)).toEqualTypeOf<[string, number][]>()

const cents = payments.map((payment) => [payment.account, payment.cents])
const dates = payments.map((payment) => [payment.account, payment.at])
expectTypeOf(itemOf(cents.leftOuterJoin(dates))).toEqualTypeOf<[string, [number, Date | undefined]]>()
expectTypeOf(itemOf(cents.intervalJoin('j', dates, { type: 'right' }))).toEqualTypeOf<
  [string, [number | undefined, Date]]
>()
expectTypeOf(itemOf(cents.values().union(dates.values()))).toEqualTypeOf<number | Date>()
expectTypeOf(
  itemOf(cents.updateStateByKey('u', (values, count: number = 0) => count + values.length)),
).toEqualTypeOf<[string, number]>()

const mapped = cents.mapWithState('m', (key, _value, state: State<Date>) => ({ key, seen: state.exists() }))
expectTypeOf(itemOf(mapped)).toEqualTypeOf<{ key: string; seen: boolean }>()
expectTypeOf(itemOf(mapped.stateSnapshots())).toEqualTypeOf<[string, Date]>()

const row = delimited({ separator: '|', fields: { page: 'text', clicks: 'bigint' } })
expectTypeOf(row.decode).returns.toEqualTypeOf<{ page: string; clicks: bigint }>()

payments.to(table('t').upsert({ key: ['id'] }))
records.to(table('t').changes({ key: ['id'], columns: ['at'], rawJson: ['shop'] }))
