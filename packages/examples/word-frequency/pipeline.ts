import { readFile } from 'node:fs/promises'
import { pipeline, text } from '@onceward/core'
import { topic } from '@onceward/sink-kafka'
import { table } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'
import { wordsOf } from './words.ts'

const { KAFKA_BROKERS, DATABASE_URL, TOPIC = 'comments', OUTPUT_TOPIC, STOP_WORDS } = process.env

const TABLES = `CREATE TABLE IF NOT EXISTS word_frequency (
  day date, word text, count bigint NOT NULL, PRIMARY KEY (day, word))`

const FIRST_TIME_OF_YEAR_10000 = Date.UTC(10_000, 0)

/** In UTC. A record with no usable time is a dead letter. */
function dayOf(timestamp: number): string {
  if (timestamp < 0 || timestamp >= FIRST_TIME_OF_YEAR_10000)
    throw new Error(`the timestamp ${timestamp} has no day`)
  return new Date(timestamp).toISOString().slice(0, 10)
}

const wordFrequency = pipeline('word-frequency', {
  store: postgresStore(DATABASE_URL, { setup: (trx) => trx.raw(TABLES) }),
  trigger: { every: '1s' },
  onBadRecord: 'dead-letter',
})

const stopWords = wordFrequency.broadcast(
  async () =>
    new Set(wordsOf(await readFile(STOP_WORDS || new URL('stop-words.txt', import.meta.url), 'utf8'))),
  { refreshEvery: '1m' },
)

const counts = wordFrequency
  .from(kafka({ brokers: KAFKA_BROKERS, topics: [TOPIC], startAt: 'earliest', value: text() }))
  .flatMap(({ timestamp, value }) => {
    const day = dayOf(timestamp)
    return wordsOf(value).map((word) => ({ day, word }))
  })
  .filter(({ word }) => !stopWords.value.has(word))
  .keyBy(({ day, word }) => [day, word] as const)
  .aggregate('counts', { initial: () => 0, add: (count) => count + 1, merge: (a, b) => a + b })
  .map(([[day, word], count]) => ({ day, word, count }))

counts.to(table('word_frequency').upsert({ key: ['day', 'word'] }))
counts
  .map((row) => ({ key: [row.day, row.word], value: row }))
  .to(
    topic(OUTPUT_TOPIC || 'word-frequency', {
      brokers: KAFKA_BROKERS,
      create: { config: { 'cleanup.policy': 'compact' } },
    }),
  )

export default wordFrequency
