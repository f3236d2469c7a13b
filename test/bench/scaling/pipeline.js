import { sums } from './sums.js'

const { KAFKA_BROKERS: brokers, DATABASE_URL: databaseUrl, TOPIC: topic, HASHES = '0' } = process.env

export default sums({ brokers, databaseUrl, topic, hashes: Number(HASHES) })
