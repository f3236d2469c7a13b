// What a careful team writes by hand: sum each fetched batch in memory, then add the sums and move the
// offset in one transaction, with a check that nobody else has moved it.
import kafkajs from 'kafkajs'
import pg from 'pg'
import { startMeasuring } from './report.js'

const { KAFKA_BROKERS, DATABASE_URL, TOPIC: topic } = process.env

const client = new kafkajs.Kafka({ brokers: KAFKA_BROKERS.split(','), logLevel: kafkajs.logLevel.NOTHING })
const pool = new pg.Pool({ connectionString: DATABASE_URL })
const admin = client.admin()
const ends = await admin.fetchTopicOffsets(topic)
await admin.disconnect()
await pool.query(
  'CREATE TABLE IF NOT EXISTS offsets (partition int PRIMARY KEY, next_offset bigint NOT NULL)',
)
await pool.query('INSERT INTO offsets SELECT unnest($1::int[]), 0 ON CONFLICT DO NOTHING', [
  ends.map((end) => end.partition),
])
const stored = (await pool.query('SELECT partition, next_offset FROM offsets')).rows
const unfinished = new Map(ends.map(({ partition, high }) => [partition, BigInt(high)]))

async function commit({ partition, messages }, next) {
  const sums = new Map()
  for (const { value } of messages) {
    const { account, cents } = JSON.parse(value.toString())
    sums.set(account, (sums.get(account) ?? 0) + cents)
  }
  const db = await pool.connect()
  try {
    await db.query('BEGIN')
    const moved = await db.query(
      'UPDATE offsets SET next_offset = $2 WHERE partition = $1 AND next_offset <= $3',
      [partition, next, messages[0].offset],
    )
    if (moved.rowCount !== 1) throw new Error('Another consumer has taken this partition')
    await db.query(
      `INSERT INTO balances SELECT * FROM unnest($1::text[], $2::bigint[])
       ON CONFLICT (account) DO UPDATE SET cents = balances.cents + excluded.cents`,
      [[...sums.keys()], [...sums.values()]],
    )
    await db.query('COMMIT')
  } catch (error) {
    await db.query('ROLLBACK')
    throw error
  } finally {
    db.release()
  }
}

const consumer = client.consumer({
  groupId: `bench-${process.pid}-${Date.now()}`,
  maxBytesPerPartition: Number(process.env.MB ?? 1) * 1024 * 1024,
})
let report
consumer.on(consumer.events.GROUP_JOIN, () => {
  report ??= startMeasuring()
})
await consumer.subscribe({ topics: [topic], fromBeginning: true })
await consumer.run({
  autoCommit: false,
  // Overlaps the database with decoding. Keys do not cross partitions, so this cannot deadlock.
  partitionsConsumedConcurrently: Number(process.env.CC ?? 4),
  async eachBatch({ batch }) {
    const next = BigInt(batch.lastOffset()) + 1n
    await commit(batch, next)
    if (next >= unfinished.get(batch.partition)) unfinished.delete(batch.partition)
    if (unfinished.size > 0) return
    report()
    process.exit(0)
  },
})
for (const { partition, next_offset } of stored) consumer.seek({ topic, partition, offset: next_offset })
