import { invalidOption } from '@onceward/core/internal'

/** Refuses a name that Kafka would. */
export function checkTopicName(topic: unknown): string {
  if (typeof topic === 'string' && /^(?!\.\.?$)[\w.-]{1,249}$/.test(topic)) return topic
  throw invalidOption('A topic name', "1 to 249 letters, digits, '.', '_' or '-'", topic)
}
