import { invalidOption } from '@onceward/core/internal'

/** Throws for a topic name that Kafka would refuse. */
export function checkTopicName(topic: unknown): string {
  if (typeof topic === 'string' && /^(?!\.\.?$)[\w.-]{1,249}$/.test(topic)) return topic
  throw invalidOption('A topic name', "1 to 249 letters, digits, '.', '_' or '-'", topic)
}
