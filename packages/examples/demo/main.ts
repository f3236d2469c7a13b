import { parseArgs } from 'node:util'
import { type ConsoleServer, serveConsole } from '@onceward/console'
import { KafkaUnavailableError, kafkaClasspath, startPostgres, startServices } from '@onceward/dev-services'
import { postgresStore } from '@onceward/state-store'
import pg from 'pg'
import { fileInput, kafkaInput } from './input.ts'
import { play } from './play.ts'

interface Backends {
  readonly brokers?: string
  readonly databaseUrl: string
  stop?(): Promise<void>
}

async function startBackends(): Promise<Backends> {
  const { KAFKA_BROKERS, DATABASE_URL } = process.env
  try {
    if (!KAFKA_BROKERS) await kafkaClasspath()
  } catch (error) {
    if (!(error instanceof KafkaUnavailableError)) throw error
    console.log(`${error.message} Reading an append-only file instead.`)
    return DATABASE_URL ? { databaseUrl: DATABASE_URL } : startPostgres()
  }
  console.log('Starting Kafka and PostgreSQL…')
  return startServices()
}

/** On the usual port, or on a free one if that is taken. */
function startConsole(databaseUrl: string): Promise<ConsoleServer> {
  const on = (port: number) => serveConsole(postgresStore(databaseUrl), { port })
  return on(4040).catch(() => on(0))
}

async function main(): Promise<boolean> {
  const { values } = parseArgs({ options: { seconds: { type: 'string' } } })
  const seconds = Number(values.seconds ?? Number.POSITIVE_INFINITY)
  if (!(seconds > 0)) throw new Error(`--seconds must be a number above zero, but is '${values.seconds}'`)

  const { brokers, databaseUrl, stop } = await startBackends()
  const interruption = new AbortController()
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => interruption.abort())
  const db = new pg.Pool({ connectionString: databaseUrl, max: 1 })
  let page: ConsoleServer | undefined
  try {
    page = await startConsole(databaseUrl)
    const input = await (brokers ? kafkaInput(brokers) : fileInput())
    const ending = values.seconds ? `for ${seconds} seconds` : 'until Ctrl-C'
    console.log(`Running page-popularity from ${input.description} into PostgreSQL, ${ending}.`)
    console.log(`Console: ${page.url}`)
    return await play({ input, db, databaseUrl, seconds, interrupted: interruption.signal }).finally(
      input.close,
    )
  } finally {
    await page?.close()
    await db.end()
    await stop?.()
  }
}

try {
  process.exitCode = (await main()) ? 0 : 1
} catch (error) {
  console.error(error instanceof Error ? error.message : error)
  process.exit(1)
}
