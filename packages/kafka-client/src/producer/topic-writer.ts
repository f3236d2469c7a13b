import { setTimeout as sleep } from 'node:timers/promises'
import type { Relay, SinkContext } from '@onceward/core/connector'
import { messageOf } from '@onceward/core/internal'
import type { Connection } from '../connection.ts'
import type { NewTopic } from '../protocol/admin.ts'
import type { Compression } from './compress.ts'
import { KafkaRelay } from './kafka-relay.ts'
import { type EncodedMessage, MessageList, partitionOfKey } from './message-list.ts'
import { packPayloads } from './outbox-payload.ts'
import { outputClient } from './output-client.ts'
import { OutputTopic } from './output-topic.ts'
import { checkMessage, readRules, type TopicRules } from './topic-rules.ts'

/** Where and how an output writes. */
export interface TopicTarget {
  readonly connection: Connection
  readonly topic: string
  /** The relay's transactional id and group. */
  readonly id: string
  readonly create: NewTopic | undefined
  readonly compression: Compression
  readonly discoverEveryMs: number
}

/** The messages of one batch. */
interface OutgoingMessages {
  /** When it was begun, in milliseconds since 1970. */
  readonly time: number
  readonly partitions: number
  /** Throws, and adds nothing, if the topic would refuse the message. With no `partition`, the key picks one. */
  add(message: EncodedMessage, partition: number | undefined): void
  truncate(count: number): void
  /** The outbox entries for `relay`. */
  pack(): Promise<readonly Uint8Array[]>
}

/**
 * Encodes the messages of each batch for one topic, and has the relay that sends them. It lasts for one
 * attempt.
 */
export interface TopicWriter {
  readonly relay: Relay
  begin(): OutgoingMessages
}

/** Messages with no key go to one partition until it has had this much, as the Java producer's do. */
const STICKY_BYTES = 64 * 1024

/** Checks the topic, and follows its partitions and settings in the background. */
export async function openTopicWriter(target: TopicTarget, context: SinkContext): Promise<TopicWriter> {
  const client = outputClient(target.connection, context.signal)
  const topic = new OutputTopic(client, target.topic)
  if (target.create) await topic.createIfMissing(target.create)
  let rules = await readRules(topic)
  void followRules(target, context, (latest) => {
    rules = latest
  })
  // The engine's clock is preferred to the machine's. Messages get their default timestamp from it, and one
  // with a timestamp that the broker refuses would block the outbox.
  const { now = Date.now } = context
  return {
    relay: new KafkaRelay(client, target.topic, target.id),
    begin: () => beginMessages(target, rules, now()),
  }
}

function beginMessages(
  { topic, compression }: TopicTarget,
  rules: TopicRules,
  time: number,
): OutgoingMessages {
  const { partitions } = rules
  const messages = new MessageList(rules.maxBatchBytes)
  const first = Math.floor(Math.random() * partitions)
  const partitionOf = ({ key }: EncodedMessage): number =>
    key === null
      ? (first + Math.floor(messages.byteLength / STICKY_BYTES)) % partitions
      : partitionOfKey(key, partitions)
  return {
    time,
    partitions,
    add(message, partition = partitionOf(message)) {
      checkMessage(rules, message, time)
      messages.add(partition, message)
    },
    truncate: (count) => messages.truncate(count),
    pack: () => packPayloads(topic, messages, compression),
  }
}

/**
 * Reads the rules of the topic again at intervals. If that fails, the previous rules stay in use. A failure
 * that lasts is reported by the next delivery.
 */
async function followRules(
  target: TopicTarget,
  { signal, logger }: SinkContext,
  use: (rules: TopicRules) => void,
): Promise<void> {
  while (!signal.aborted) {
    const client = outputClient(target.connection, signal)
    try {
      for (;;) {
        await sleep(target.discoverEveryMs, undefined, { signal })
        use(await readRules(new OutputTopic(client, target.topic)))
      }
    } catch (error) {
      client.close()
      if (!signal.aborted)
        logger.debug({ topic: target.topic }, `The topic cannot be looked up: ${messageOf(error)}`)
    }
  }
}
