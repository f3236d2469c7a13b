import { checkOptions } from '@onceward/core/internal'
import { kafkaSettings, type LocalKafkaOptions, startKafka } from './kafka.ts'
import { startPostgres } from './postgres.ts'
import { embeddedPackage } from './postgres-binaries.ts'

/** The options of `startServices()`. */
export interface ServicesOptions {
  /** As for `startKafka()`, and with its defaults. */
  readonly kafka?: LocalKafkaOptions
}

/** Where Kafka and PostgreSQL answer. */
export interface Services {
  /** `host:port`, several joined by commas. */
  readonly brokers: string
  /** A `postgres://` URL, with the password. */
  readonly databaseUrl: string
  /** Stops what was started here, and deletes its data. */
  stop(): Promise<void>
}

/** Starts Kafka and PostgreSQL. `KAFKA_BROKERS` and `DATABASE_URL` replace either. */
export async function startServices(options: ServicesOptions = {}): Promise<Services> {
  checkOptions('startServices()', options, ['kafka'])
  const kafka = kafkaSettings(options.kafka ?? {})
  const { KAFKA_BROKERS, DATABASE_URL } = process.env
  // Check for PostgreSQL's binaries first. Otherwise their absence would be reported only after Kafka had been
  // fetched, started and stopped.
  if (!DATABASE_URL) embeddedPackage()
  const external = { stop: async (): Promise<void> => {} }
  const starting = [
    KAFKA_BROKERS ? { ...external, brokers: KAFKA_BROKERS } : startKafka(kafka),
    DATABASE_URL ? { ...external, databaseUrl: DATABASE_URL } : startPostgres(),
  ] as const
  const stop = async (): Promise<void> => {
    await Promise.allSettled(starting.map(async (service) => (await service).stop()))
  }
  try {
    const [{ brokers }, { databaseUrl }] = await Promise.all(starting)
    return { brokers, databaseUrl, stop }
  } catch (error) {
    await stop()
    throw error
  }
}
