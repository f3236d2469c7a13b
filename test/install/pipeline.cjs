// The pipeline that `onceward init` writes, in plain CommonJS.
const { json, pipeline } = require('@onceward/core')
const { table } = require('@onceward/sink-postgres')
const { kafka } = require('@onceward/source-kafka')
const { postgresStore } = require('@onceward/state-store')

const { KAFKA_BROKERS, DATABASE_URL, TOPIC } = process.env

const app = pipeline('spending', {
  store: postgresStore(DATABASE_URL, {
    setup: (trx) => trx.raw('CREATE TABLE IF NOT EXISTS spending (customer text PRIMARY KEY, cents bigint)'),
  }),
})

app
  .from(kafka({ brokers: KAFKA_BROKERS, topics: [TOPIC], startAt: 'earliest', value: json() }))
  .values()
  .keyBy((order) => order.customer)
  .aggregate('total', { initial: () => 0n, add: (total, order) => total + BigInt(order.cents) })
  .map(([customer, cents]) => ({ customer, cents }))
  .to(table('spending').upsert({ key: ['customer'] }))

module.exports = app
