import { text } from '@onceward/core'
import { topic } from '@onceward/sink-kafka'
import { kafka } from '@onceward/source-kafka'
import { brokers, testPipeline } from './fixtures.js'

/** A pipeline from one topic to another, which sends what `toMessages` makes of each value. */
export function forwarder(db, { input, output, source, sink, toMessages = (value) => [value], ...options }) {
  const copy = testPipeline(db, options)
  copy
    .from(kafka({ brokers, topics: [input], value: text(), mirrorGroup: false, ...source }))
    .values()
    .flatMap(toMessages)
    .to(topic(output, { brokers, ...sink }))
  return copy
}

/** What Kafka's Java consumer sees in `read_committed`. */
export const valuesIn = async (java, name) =>
  (await java.consume(name)).map(({ value }) => value?.toString() ?? null)

export const numbered = (from, count) => Array.from({ length: count }, (_, index) => String(from + index))
