export { type KafkaHeader, type KafkaRecord, kafka } from './kafka.ts'
export type { KafkaConnectionOptions, KafkaSourceOptions, StartAt } from './options.ts'
