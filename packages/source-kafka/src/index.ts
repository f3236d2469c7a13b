export type { KafkaConnectionOptions, KafkaSasl } from '@onceward/kafka-client/internal'
export { type KafkaHeader, type KafkaRecord, kafka } from './kafka.ts'
export { type KafkaOffsetsOptions, kafkaOffsets } from './offsets/kafka-offsets.ts'
export type { KafkaSourceOptions, StartAt } from './options/options.ts'
