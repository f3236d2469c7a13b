import { createHash } from 'node:crypto'
import { OncewardError, type Store } from '@onceward/core'
import { checkName, checkOptions } from '@onceward/core/internal'
import {
  Client,
  CONNECTION_OPTIONS,
  checkConnection,
  type KafkaConnectionOptions,
} from '@onceward/kafka-client/internal'
import { claimGroup, GENERATION, REVISION } from './group-lease.ts'
import { OffsetGroup } from './offset-group.ts'
import { sourceFinder } from './source-finder.ts'

/** The options of `kafkaOffsets()`. */
export interface KafkaOffsetsOptions extends KafkaConnectionOptions {
  /** The consumer group that holds the offsets, for this pipeline alone. Offsets that it has already are used. */
  readonly group: string
}

/**
 * A store for stateless pipelines with no database. It commits offsets after the output, so each record has its
 * effect at least once.
 *
 * @example
 * ```ts
 * import { pipeline, text } from '@onceward/core'
 * import { topic } from '@onceward/sink-kafka'
 * import { kafka, kafkaOffsets } from '@onceward/source-kafka'
 *
 * const brokers = process.env.KAFKA_BROKERS
 *
 * pipeline('alerts', { store: kafkaOffsets({ brokers, group: 'alerts' }) })
 *   .from(kafka({ brokers, topics: ['logs'], value: text(), mirrorGroup: false }))
 *   .filter(({ value }) => value.includes('ERROR'))
 *   .to(topic('errors', { brokers }))
 * ```
 */
export function kafkaOffsets(options: KafkaOffsetsOptions): Store {
  checkOptions('kafkaOffsets()', options, ['group', ...CONNECTION_OPTIONS])
  const name = checkName('group', options.group)
  const connection = checkConnection(options)
  const pipelineId = createHash('sha256').update(name).digest('hex').slice(0, 12)

  return {
    capabilities: {
      transactions: false,
      administration: undefined,
      statusLog: undefined,
      scratchFile: undefined,
    },
    open({ pipeline, sources }) {
      const sourceOf = sourceFinder(sources, { pipeline, group: name })
      const client = new Client(connection(), 'STORE_UNAVAILABLE')
      const group = new OffsetGroup(client, name, sourceOf)
      return {
        async inspect() {
          const { positions, holder } = await group.read('latest')
          const fixed = { pipelineId, generation: GENERATION, revision: REVISION, paused: false }
          return { ...fixed, epoch: holder.epoch, firstRun: positions.length === 0, positions }
        },
        claim: (request) => claimGroup(client, group, request),
        async transaction() {
          throw new OncewardError(
            'INVALID_PIPELINE',
            'The store keeps only offsets, but a connector needs its database',
            {
              remedy: 'Use postgresStore().',
            },
          )
        },
        close: async () => client.close(),
        capabilities: { readRevision: undefined, readClock: undefined, findLeases: undefined },
      }
    },
  }
}
