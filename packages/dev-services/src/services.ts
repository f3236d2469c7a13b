import { type KafkaOptions, startKafka } from './kafka.ts'
import { startPostgres } from './postgres.ts'

/** Where Kafka and PostgreSQL answer. */
export interface Services {
  /** `host:port`, several joined by commas. */
  readonly brokers: string
  readonly databaseUrl: string
  /** Stops what was started here, and deletes its data. */
  stop(): Promise<void>
}

/** Starts Kafka and PostgreSQL. `KAFKA_BROKERS` and `DATABASE_URL` replace either. */
export async function startServices(options: { readonly kafka?: KafkaOptions } = {}): Promise<Services> {
  const { KAFKA_BROKERS, DATABASE_URL } = process.env
  const external = { stop: async (): Promise<void> => {} }
  const starting = [
    KAFKA_BROKERS ? { ...external, brokers: KAFKA_BROKERS } : startKafka(options.kafka),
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
