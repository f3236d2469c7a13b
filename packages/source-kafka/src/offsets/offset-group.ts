import { OncewardError } from '@onceward/core'
import type { Position } from '@onceward/core/connector'
import type { SourcePosition } from '@onceward/core/internal'
import type { Client, TransactionalProducer } from '@onceward/kafka-client/internal'
import { Coordinator, type Freshness, fetchOffsetsRequest } from '@onceward/kafka-client/internal'
import type { SourceFinder } from './source-finder.ts'

export interface Holder {
  readonly epoch: bigint
  readonly owner: string
}

export interface GroupContents {
  /** The positions of the partitions that the pipeline reads. */
  readonly positions: readonly (SourcePosition & Holder)[]
  /** The worker that claimed last. Its epoch is 0 if no offset was written by Onceward. */
  readonly holder: Holder
}

const NOBODY: Holder = { epoch: 0n, owner: '' }
/** An offset with other metadata was committed by a consumer or a tool, and is taken as it is. */
const METADATA = /^onceward\.v1 (\d+) (\S+) (\S*)$/
const OF_ANY_VERSION = /^onceward\.v\d+ /

/** The offsets of a consumer group. The metadata of each holds its fingerprint, and who wrote it. */
export class OffsetGroup {
  readonly name: string
  readonly sourceOf: SourceFinder
  readonly #coordinator: Coordinator

  constructor(client: Client, name: string, sourceOf: SourceFinder) {
    this.name = name
    this.sourceOf = sourceOf
    this.#coordinator = new Coordinator(client, 'group', name)
  }

  async read(freshness: Freshness): Promise<GroupContents> {
    const { offsets } = await this.#coordinator.send(fetchOffsetsRequest(this.name, freshness))
    const positions: (SourcePosition & Holder)[] = []
    let holder = NOBODY
    for (const { topic, partition, offset, metadata } of offsets) {
      if (OF_ANY_VERSION.test(metadata) && !METADATA.test(metadata)) {
        throw new OncewardError(
          'INCOMPATIBLE_STATE',
          `The group ${this.name} holds an offset in an unknown form`,
          {
            topic,
            partition,
            remedy: 'Run the newer code that wrote it.',
          },
        )
      }
      const [, epoch = '0', owner = '', fingerprint] = METADATA.exec(metadata) ?? []
      const writer = { epoch: BigInt(epoch), owner }
      if (writer.epoch > holder.epoch) holder = writer
      const source = this.sourceOf({ topic, partition })
      if (source)
        positions.push({ source, topic, partition, offset, fingerprint: fingerprint || null, ...writer })
    }
    return { positions, holder }
  }

  /**
   * Commits offsets in a Kafka transaction. Kafka refuses the transaction of a fenced producer, but would
   * accept a plain commit.
   */
  async write(
    producer: TransactionalProducer,
    positions: readonly Position[],
    { epoch, owner }: Holder,
  ): Promise<void> {
    if (positions.length === 0) return
    const offsets = positions.map(({ topic, partition, offset, fingerprint }) => {
      return { topic, partition, offset, metadata: `onceward.v1 ${epoch} ${owner} ${fingerprint ?? ''}` }
    })
    await producer.addOffsets(this.#coordinator, offsets)
    await producer.end('commit')
  }
}
