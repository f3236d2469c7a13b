// For authors of other connectors to Kafka.
export { CONNECTION_OPTIONS, type Connection, checkTopic, connectionOf } from './options.ts'
