import { OncewardError } from '@onceward/core'
import type { EncodedMessage } from './message-list.ts'
import type { OutputTopic } from './output-topic.ts'

/**
 * What a topic accepts. Messages are checked against this before the commit, because a message in the outbox
 * that Kafka refuses would block all those behind it.
 */
export interface TopicRules {
  readonly partitions: number
  readonly maxBatchBytes: number
  readonly needsKey: boolean
  readonly maxBehindMs: number
  readonly maxAheadMs: number
}

export const CREATE_OUTPUT = 'Check the spelling and the brokers, create it, or set the create option.'

const SETTING = {
  maxBytes: 'max.message.bytes',
  segmentBytes: 'segment.bytes',
  compression: 'compression.type',
  cleanup: 'cleanup.policy',
  timeType: 'message.timestamp.type',
  behind: 'message.timestamp.before.max.ms',
  ahead: 'message.timestamp.after.max.ms',
  /** Before Kafka 3.6, this one setting limited both directions. */
  difference: 'message.timestamp.difference.max.ms',
} as const

export async function readRules(topic: OutputTopic): Promise<TopicRules> {
  if (!(await topic.hasPartitions(1))) {
    throw new OncewardError('OUTPUT_REFUSED', 'The topic does not exist', {
      topic: topic.name,
      remedy: CREATE_OUTPUT,
    })
  }
  const configs = await topic.configs(Object.values(SETTING))
  const limit = (...names: string[]): number =>
    Math.min(...names.map((name) => Number(configs.get(name) || Number.POSITIVE_INFINITY)))
  const timeLimit = (name: string): number =>
    configs.get(SETTING.timeType) === 'LogAppendTime'
      ? Number.POSITIVE_INFINITY
      : limit(name, SETTING.difference)
  const maxBytes = limit(SETTING.maxBytes, SETTING.segmentBytes)
  // A broker that recompresses checks the size again afterwards, and data that does not compress grows a
  // little.
  const recompresses = !['producer', 'uncompressed'].includes(configs.get(SETTING.compression) ?? 'producer')
  return {
    partitions: topic.partitions,
    maxBatchBytes: recompresses ? Math.floor(0.99 * maxBytes) - 64 : maxBytes,
    needsKey: configs.get(SETTING.cleanup)?.includes('compact') ?? false,
    maxBehindMs: timeLimit(SETTING.behind),
    maxAheadMs: timeLimit(SETTING.ahead),
  }
}

/** Throws if the topic would refuse the key or the timestamp. `MessageList.add` checks the size. */
export function checkMessage(rules: TopicRules, { key, timestamp }: EncodedMessage, now: number): void {
  if (key === null && rules.needsKey) throw new Error('the topic is compacted, so a message needs a key')
  if (timestamp - now > rules.maxAheadMs)
    throw new RangeError(`the timestamp ${timestamp} is later than the topic's ${SETTING.ahead} allows`)
  if (now - timestamp > rules.maxBehindMs)
    throw new RangeError(`the timestamp ${timestamp} is earlier than the topic's ${SETTING.behind} allows`)
}
