import { commit, requirePeer, storedOffsets } from '../loop-writer.js'

const { KAFKA_BROKERS, TOPIC: topic, GROUP: groupId } = process.env
const { Kafka, CompressionCodecs, CompressionTypes, logLevel } = requirePeer('kafkajs')
const { decompressFrameSync } = requirePeer('lz4-napi')

CompressionCodecs[CompressionTypes.LZ4] = () => ({ decompress: async (bytes) => decompressFrameSync(bytes) })

const stored = await storedOffsets()
const consumer = new Kafka({ brokers: KAFKA_BROKERS.split(','), logLevel: logLevel.ERROR }).consumer({
  groupId,
})
await consumer.subscribe({ topics: [topic], fromBeginning: true })
await consumer.run({
  autoCommit: false,
  // Overlaps the database with decoding.
  partitionsConsumedConcurrently: 4,
  eachBatch: ({ batch }) => commit(batch),
})
for (const position of stored) consumer.seek({ topic, ...position })
