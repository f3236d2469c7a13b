import { OncewardError } from '@onceward/core'
import type {
  Partition,
  Position,
  ReadRequest,
  Slice,
  SourceContext,
  SourceHistory,
  SourceReader,
} from '@onceward/core/connector'
import type { ShuffleTopic } from '@onceward/core/internal'
import type { BackgroundSender } from '../client/background-sender.ts'
import { Client } from '../client/client.ts'
import type { Connection } from '../connection.ts'
import { OutputTopic } from '../producer/output-topic.ts'
import type { NewTopic } from '../protocol/admin.ts'
import { trimmer } from './trimmer.ts'

/** Reads the shuffle topic through `reader`. It also creates the topic, and deletes what has been committed. */
export class ShuffleReader implements SourceReader {
  readonly #reader: SourceReader
  readonly #shape: ShuffleTopic & NewTopic
  readonly #client: Client
  readonly #trimmer: BackgroundSender
  #exists = false

  constructor(
    reader: SourceReader,
    connection: Connection,
    shape: ShuffleTopic & NewTopic,
    context: SourceContext,
  ) {
    this.#reader = reader
    this.#shape = shape
    this.#client = new Client(connection)
    this.#trimmer = trimmer(connection, shape.topic, context.logger)
  }

  async partitions(stored: readonly Position[]): Promise<readonly Partition[]> {
    const { topic } = this.#shape
    const isKnown = stored.some((position) => position.topic === topic)
    if (!isKnown && !this.#exists) await new OutputTopic(this.#client, topic).createIfMissing(this.#shape)
    this.#exists = true
    return this.#reader.partitions(stored).catch((error: unknown) => {
      throw isKnown ? asShuffleLoss(error) : error
    })
  }

  startPositions(partitions: readonly Partition[], history: SourceHistory): Promise<readonly Position[]> {
    return this.#reader.startPositions(partitions, history)
  }

  ends(positions: readonly Position[]): Promise<readonly bigint[]> {
    return this.#reader.ends(positions)
  }

  read(requests: readonly ReadRequest[], maxBytes: number): Promise<readonly Slice[]> {
    return this.#reader.read(requests, maxBytes).catch((error: unknown) => {
      throw asShuffleLoss(error)
    })
  }

  waitForInput(positions: readonly Position[]): Promise<void> {
    return this.#reader.waitForInput(positions)
  }

  committed(positions: readonly Position[]): void {
    this.#trimmer.offer(positions)
  }

  async close(): Promise<void> {
    this.#client.close()
    await Promise.all([this.#trimmer.close(), this.#reader.close()])
  }
}

/** Replaces the error for a missing topic or lost records, whose remedy applies only to a user's input topic. */
function asShuffleLoss(error: unknown): unknown {
  if (!(error instanceof OncewardError && ['INPUT_NOT_FOUND', 'INPUT_LOST'].includes(error.code)))
    return error
  return new OncewardError('INPUT_LOST', `Records on their way between workers are gone: ${error.reason}`, {
    ...error.where,
    cause: error,
    remedy:
      'The shuffle topic was deleted or cut short, or the store was put back to an earlier time. Rebuild with `onceward reset`.',
  })
}
