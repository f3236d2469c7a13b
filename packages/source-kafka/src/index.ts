export { type KafkaHeader, type KafkaRecord, kafka } from './kafka.ts'
export { type KafkaOffsetsOptions, kafkaOffsets } from './offsets/kafka-offsets.ts'
export type { KafkaConnectionOptions, KafkaSourceOptions, StartAt } from './options.ts'
