import { OncewardError } from '@onceward/core'
import type { Partition, Position, ReadRequest, Slice, SourceContext } from '@onceward/core/connector'
import type { ShuffleTopic } from '@onceward/core/internal'
import type { BackgroundSender } from '../client/background-sender.ts'
import { Client } from '../client/client.ts'
import type { Connection } from '../connection.ts'
import { settingsOf } from '../options.ts'
import type { NewTopic } from '../protocol/admin.ts'
import { KafkaReader } from '../reading/kafka-reader.ts'
import { Topic } from '../writing/topic.ts'
import { trimmer } from './trimmer.ts'

/** The usual reader, on a topic that it creates and trims. */
export class ShuffleReader extends KafkaReader {
  readonly #shape: ShuffleTopic & NewTopic
  readonly #client: Client
  readonly #trimmer: BackgroundSender
  #exists = false

  constructor(connection: Connection, shape: ShuffleTopic & NewTopic, context: SourceContext) {
    const topics = { [shape.topic]: Array.from({ length: shape.partitions }, (_, partition) => partition) }
    const settings = settingsOf({ brokers: undefined, topics, startAt: 'latest', mirrorGroup: false })
    super({ ...settings, connection }, context)
    this.#shape = shape
    this.#client = new Client(connection)
    this.#trimmer = trimmer(connection, shape.topic, context.logger)
  }

  override async partitions(stored: readonly Position[]): Promise<readonly Partition[]> {
    const { topic } = this.#shape
    const isKnown = stored.some((position) => position.topic === topic)
    if (!isKnown && !this.#exists) await new Topic(this.#client, topic).createIfMissing(this.#shape)
    this.#exists = true
    return super.partitions(stored).catch((error: unknown) => {
      throw isKnown ? asLoss(error) : error
    })
  }

  override read(requests: readonly ReadRequest[], maxBytes: number): Promise<readonly Slice[]> {
    return super.read(requests, maxBytes).catch((error: unknown) => {
      throw asLoss(error)
    })
  }

  override committed(positions: readonly Position[]): void {
    this.#trimmer.offer(positions)
  }

  override async close(): Promise<void> {
    this.#client.close()
    await Promise.all([this.#trimmer.close(), super.close()])
  }
}

/** The reader's own remedies are for a topic of the user's. */
function asLoss(error: unknown): unknown {
  if (!(error instanceof OncewardError && ['INPUT_NOT_FOUND', 'INPUT_LOST'].includes(error.code)))
    return error
  return new OncewardError('INPUT_LOST', `Records on their way between workers are gone: ${error.reason}`, {
    ...error.where,
    cause: error,
    remedy:
      'The shuffle topic was deleted or cut short, or the store was put back to an earlier time. Rebuild with `onceward reset`.',
  })
}
