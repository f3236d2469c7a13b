import { type ErrorCode, type ErrorLocation, OncewardError } from '@onceward/core'
import { CODE } from '../protocol/error-codes.ts'
import { describeErrorCode } from '../transport/kafkajs-internals.ts'
import type { Client } from './client.ts'

const GRANT = 'Grant this user what "Permissions" in docs/kafka-output.md lists.'
const CHANGE_TOPIC = 'Change the settings that the topic is created with, or create it yourself.'
const RAISE_LIMIT = "Nothing is lost. Raise the topic's max.message.bytes and segment.bytes, and start again."

/** Kafka's error codes that no retry would change, each with Onceward's code and a remedy. */
const FINAL: Readonly<Record<number, readonly [ErrorCode, string]>> = {
  [CODE.topicDenied]: ['ACCESS_DENIED', GRANT],
  [CODE.groupDenied]: ['ACCESS_DENIED', GRANT],
  [CODE.clusterDenied]: ['ACCESS_DENIED', GRANT],
  [CODE.transactionalIdDenied]: ['ACCESS_DENIED', GRANT],
  [CODE.messageTooLarge]: ['OUTPUT_REFUSED', RAISE_LIMIT],
  [CODE.recordListTooLarge]: ['OUTPUT_REFUSED', RAISE_LIMIT],
  [CODE.invalidRecord]: [
    'OUTPUT_REFUSED',
    "Nothing is lost. If the topic's cleanup.policy has become compact, undo that until the outbox is empty.",
  ],
  [CODE.invalidTimestamp]: [
    'OUTPUT_REFUSED',
    "Nothing is lost. Check this machine's clock, and raise the topic's message.timestamp.before.max.ms or after.max.ms.",
  ],
  [CODE.metadataTooLarge]: ['OUTPUT_REFUSED', "Set the brokers' offset.metadata.max.bytes to at least 4096."],
  [CODE.invalidTransactionTimeout]: [
    'OUTPUT_REFUSED',
    "Set the brokers' transaction.max.timeout.ms to at least 60000.",
  ],
  [CODE.invalidTopic]: ['OUTPUT_REFUSED', 'Choose another name for the topic.'],
  [CODE.invalidPartitions]: ['OUTPUT_REFUSED', CHANGE_TOPIC],
  [CODE.invalidReplication]: ['OUTPUT_REFUSED', CHANGE_TOPIC],
  [CODE.invalidConfig]: ['OUTPUT_REFUSED', CHANGE_TOPIC],
  [CODE.policyViolation]: ['OUTPUT_REFUSED', CHANGE_TOPIC],
}

/**
 * The error for a code in the reply to a write, or to a request to a coordinator. Even the error of a fenced
 * producer is transient, because the store, and not Kafka, decides which worker must stop.
 */
export function requestError(
  client: Client,
  request: string,
  { errorCode, message }: { readonly errorCode: number; readonly message?: string },
  where: ErrorLocation = {},
): OncewardError {
  const [code, remedy] = FINAL[errorCode] ?? [client.unavailableCode]
  const reason = `Kafka answered ${request} with ${describeErrorCode(errorCode)}${message ? `: ${message}` : ''}`
  return new OncewardError(code, reason, { ...where, remedy })
}
