import { OncewardError } from '@onceward/core'
import type { Partition } from '@onceward/core/connector'
import { describeErrorCode } from '../transport/kafkajs-internals.ts'
import { CODE } from './error-codes.ts'

export function sourceUnavailable(reason: string, where: Partial<Partition> = {}): OncewardError {
  return new OncewardError('SOURCE_UNAVAILABLE', reason, { topic: where.topic, partition: where.partition })
}

/**
 * The error for a code in a broker's reply to a reader or a group member. Only a denied permission is not
 * retried.
 */
export function sourceReplyError(code: number, { topic, partition }: Partial<Partition> = {}): OncewardError {
  const reason = `Kafka answered ${describeErrorCode(code)}`
  return code === CODE.topicDenied
    ? new OncewardError('ACCESS_DENIED', reason, {
        topic,
        remedy: 'Grant this user Read and Describe on the topic.',
      })
    : sourceUnavailable(reason, { topic, partition })
}
