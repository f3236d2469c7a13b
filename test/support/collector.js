import { table } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { brokers, testPipeline } from './fixtures.js'
import { until } from './until.js'

const SEEN = `CREATE TABLE IF NOT EXISTS seen (
  topic text, partition int, "offset" bigint, timestamp bigint, key bytea, value bytea, headers jsonb)`

const base64 = (headers) =>
  headers.map(({ name, value }) => ({ name, value: value?.toString('base64') ?? null }))

/** A pipeline that copies Kafka records, whole, into a table with no unique key. */
export function collector(db, source, options = {}) {
  const copy = testPipeline(db, { ...options, storeOptions: { setup: (trx) => trx.raw(SEEN) } })
  copy
    .from(kafka({ brokers, mirrorGroup: false, ...source }))
    .map((record) => ({ ...record, headers: base64(record.headers) }))
    .to(table('seen').insert())

  const records = async () =>
    (await db.rows('SELECT * FROM seen ORDER BY topic, partition, "offset"')).map((row) => ({
      ...row,
      offset: BigInt(row.offset),
      timestamp: Number(row.timestamp),
      headers: row.headers.map(({ name, value }) => ({
        name,
        value: value === null ? null : Buffer.from(value, 'base64'),
      })),
    }))
  const values = async () => (await records()).map(({ value }) => value?.toString() ?? null)
  return {
    ...copy,
    records,
    values,
    drainValues: () => copy.drain().then(values),
    waitFor: (count) =>
      until(async () => (await db.number('SELECT count(*) FROM seen')) >= count).then(values),
    offsets: async () =>
      (await db.column('SELECT next_offset FROM onceward.offsets ORDER BY topic, partition')).map(Number),
  }
}
