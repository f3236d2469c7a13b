import { pipeline, text } from '@onceward/core'
import { table } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'

const { KAFKA_BROKERS, DATABASE_URL, TOPIC = 'lines' } = process.env

const TABLES = 'CREATE TABLE IF NOT EXISTS word_counts (word text PRIMARY KEY, count bigint NOT NULL)'

/** Words are what stands between spaces. One that the table cannot hold makes its line a dead letter. */
function wordsOf(line: string): string[] {
  const words = line.split(/\s+/).filter((word) => word !== '')
  if (words.some((word) => word.includes('\0') || Buffer.byteLength(word) > 2600)) {
    throw new Error('a word holds a NUL character, or is too long to index')
  }
  return words
}

const wordCount = pipeline('word-count', {
  store: postgresStore(DATABASE_URL, { setup: (trx) => trx.raw(TABLES) }),
  trigger: { every: '1s' },
  onBadRecord: 'dead-letter',
})

wordCount
  .from(kafka({ brokers: KAFKA_BROKERS, topics: [TOPIC], startAt: 'earliest', value: text() }))
  .values()
  .flatMap(wordsOf)
  .map((word) => [word, 1])
  .windowChanges(
    'counts',
    { reduce: (a, b) => a + b, inverse: (a, b) => a - b },
    { length: '10m', slide: '2s' },
  )
  .mapValues((count) => (count === null ? null : { count }))
  .to(table('word_counts').changes({ key: ['word'] }))

export default wordCount
