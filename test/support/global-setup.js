import { KafkaUnavailableError, kafkaClasspath, startPostgres, startServices } from '@onceward/dev-services'

async function start() {
  const { CI, DATABASE_URL } = process.env
  try {
    // The Java client is needed even with a cluster from outside.
    await kafkaClasspath()
    return await startServices()
  } catch (error) {
    if (!(error instanceof KafkaUnavailableError) || CI === 'true') throw error
    const warn = () =>
      console.warn(`\n${'!'.repeat(80)}\nALL KAFKA TESTS ARE SKIPPED. ${error.message}\n${'!'.repeat(80)}\n`)
    warn()
    const postgres = DATABASE_URL ? { databaseUrl: DATABASE_URL } : await startPostgres()
    return { databaseUrl: postgres.databaseUrl, stop: () => Promise.resolve(postgres.stop?.()).then(warn) }
  }
}

export default async function setup({ provide }) {
  const { brokers = '', databaseUrl, stop } = await start()
  provide('brokers', brokers)
  provide('databaseUrl', databaseUrl)
  return stop
}
