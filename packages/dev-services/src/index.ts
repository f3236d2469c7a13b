export { type BrokerProperties, type LocalKafka, type LocalKafkaOptions, startKafka } from './kafka.ts'
export { KafkaUnavailableError, kafkaClasspath } from './kafka-jars.ts'
export { type LocalPostgres, startPostgres } from './postgres.ts'
export {
  type ReplicatedPostgres,
  type ReplicatedPostgresOptions,
  startReplicatedPostgres,
} from './replicated-postgres.ts'
export { type Services, type ServicesOptions, startServices } from './services.ts'
