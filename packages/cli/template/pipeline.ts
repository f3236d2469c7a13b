import { json, pipeline } from '@onceward/core'
import { table } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'
import { z } from 'zod'

const { KAFKA_BROKERS, DATABASE_URL, TOPIC = 'orders' } = process.env

const Order = z.object({ customer: z.string().regex(/^[\w-]{1,64}$/), cents: z.int() })

// Offsets and state are stored under this name, so keep it once the pipeline has run.
const app = pipeline('spending', {
  store: postgresStore(DATABASE_URL, {
    setup: (trx) =>
      trx.raw('CREATE TABLE IF NOT EXISTS spending (customer text PRIMARY KEY, cents bigint NOT NULL)'),
  }),
  onBadRecord: 'dead-letter',
})

app
  .from(kafka({ brokers: KAFKA_BROKERS, topics: [TOPIC], startAt: 'earliest', value: json(Order) }))
  .values()
  .keyBy((order) => order.customer)
  .aggregate('total', { initial: () => 0n, add: (total, order) => total + BigInt(order.cents) })
  .map(([customer, cents]) => ({ customer, cents }))
  .to(table('spending').upsert({ key: ['customer'] }))

export default app
