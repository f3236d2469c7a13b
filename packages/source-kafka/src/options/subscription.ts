import type { Partition } from '@onceward/core/connector'
import { checkInteger, invalidOption } from '@onceward/core/internal'
import type { TopicMetadata } from '@onceward/kafka-client/internal'
import { checkTopicName } from '@onceward/kafka-client/internal'

/** A pattern, or topics with their chosen partitions, where `undefined` means all. */
export type Subscription = RegExp | ReadonlyMap<string, readonly number[] | undefined>

/**
 * A shuffle topic is never input. Its name contains the pipeline's name, so a user's pattern could easily match
 * it.
 */
const SHUFFLE_TOPIC = /^onceward\..+\.shuffle-\d+$/

export function subscribesTo(subscription: Subscription, { topic, partition }: Partition): boolean {
  if (subscription instanceof RegExp) return subscription.test(topic) && !SHUFFLE_TOPIC.test(topic)
  return subscription.has(topic) && (subscription.get(topic)?.includes(partition) ?? true)
}

/**
 * Whether the subscription covers any partition of this topic. A pattern never matches the internal topics of
 * Kafka.
 */
export function subscribesToTopic(subscription: Subscription, { name, internal }: TopicMetadata): boolean {
  if (!(subscription instanceof RegExp)) return subscription.has(name)
  return !internal && subscribesTo(subscription, { topic: name, partition: 0 })
}

/** The names of the topics, or `undefined` for a pattern. */
export function topicNamesOf(subscription: Subscription): string[] | undefined {
  return subscription instanceof RegExp ? undefined : [...subscription.keys()]
}

export function subscriptionOf(
  topics: readonly string[] | RegExp | Readonly<Record<string, readonly number[]>>,
): Subscription {
  // With these flags, test() would resume where the previous topic matched.
  if (topics instanceof RegExp) return new RegExp(topics.source, topics.flags.replace(/[gy]/g, ''))
  if (typeof topics !== 'object' || topics === null || Object.keys(topics).length === 0) {
    throw invalidOption('topics', 'a list of names, a RegExp, or partitions by topic', topics)
  }
  if (Array.isArray(topics)) return new Map(topics.map((topic) => [checkTopicName(topic), undefined]))
  return new Map(
    Object.entries(topics).map(([topic, partitions]: [string, unknown]) => {
      if (!Array.isArray(partitions) || partitions.length === 0) {
        throw invalidOption(`topics.${topic}`, 'a list of partition numbers', partitions)
      }
      return [checkTopicName(topic), partitions.map((partition) => checkInteger('A partition', partition, 0))]
    }),
  )
}
