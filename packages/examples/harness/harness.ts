import { parseArgs } from 'node:util'
import { type ConsoleServer, serveConsole } from '@onceward/console'
import { KafkaUnavailableError, kafkaClasspath, startPostgres, startServices } from '@onceward/dev-services'
import { postgresStore } from '@onceward/state-store'
import pg from 'pg'
import { fileInput, type Input, kafkaInput } from './input.ts'

/** What a reference app needs in order to run: its input and its database. */
export interface Harness {
  readonly input: Input
  readonly db: pg.Pool
  /** The environment variables that point the app at the input and the database. */
  readonly env: Readonly<Record<string, string>>
  /** Infinite without `--seconds`. */
  readonly seconds: number
  readonly interrupted: AbortSignal
}

interface Backends {
  readonly brokers?: string
  readonly databaseUrl: string
  stop?(): Promise<void>
}

/** Runs a program on the words of its command line and its `--seconds`. If it throws, the exit code is 1. */
export async function runProgram(main: (words: string[], seconds: number) => Promise<void>): Promise<void> {
  try {
    const { values, positionals } = parseArgs({
      options: { seconds: { type: 'string' } },
      allowPositionals: true,
    })
    const seconds = Number(values.seconds ?? Number.POSITIVE_INFINITY)
    if (!(seconds > 0)) throw new Error(`--seconds must be a number above zero, but is '${values.seconds}'`)
    await main(positionals, seconds)
  } catch (error) {
    console.error(error instanceof Error ? error.message || error : error)
    process.exit(1)
  }
}

/** Starts the services, an input and the web console, calls `run`, and then ends them. */
export async function withHarness(
  app: string,
  seconds: number,
  run: (harness: Harness) => Promise<void>,
): Promise<void> {
  const { brokers, databaseUrl, stop } = await startBackends(app)
  const interruption = new AbortController()
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => interruption.abort())
  const db = new pg.Pool({ connectionString: databaseUrl, max: 1 })
  let page: ConsoleServer | undefined
  try {
    page = await startConsole(databaseUrl)
    const input = await (brokers ? kafkaInput(brokers, app) : fileInput())
    const ending = Number.isFinite(seconds) ? `for ${seconds} seconds` : 'until Ctrl-C'
    console.log(`Running ${app} on ${input.description}, ${ending}.`)
    console.log(`Console: ${page.url}`)
    const env = { ...input.env, DATABASE_URL: databaseUrl }
    await run({ input, db, env, seconds, interrupted: interruption.signal }).finally(input.close)
  } finally {
    await page?.close()
    await db.end()
    await stop?.()
  }
}

async function startBackends(app: string): Promise<Backends> {
  const { KAFKA_BROKERS, DATABASE_URL } = process.env
  try {
    if (!KAFKA_BROKERS) await kafkaClasspath()
  } catch (error) {
    // Only page-popularity can read a file in place of Kafka.
    if (!(error instanceof KafkaUnavailableError) || app !== 'page-popularity') throw error
    console.log(`${error.message} Reading an append-only file instead.`)
    return DATABASE_URL ? { databaseUrl: DATABASE_URL } : startPostgres()
  }
  const local = [!KAFKA_BROKERS && 'Kafka', !DATABASE_URL && 'PostgreSQL'].filter(Boolean)
  if (local.length > 0) console.log(`Starting ${local.join(' and ')}…`)
  return startServices()
}

/** On the usual port, or on a free one if that is taken. */
function startConsole(databaseUrl: string): Promise<ConsoleServer> {
  const on = (port: number) => serveConsole(postgresStore(databaseUrl), { port })
  return on(4040).catch(() => on(0))
}
