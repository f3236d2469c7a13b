import { once } from 'node:events'
import type { Command } from 'commander'
import { hostOption, portOption } from '../address-options.ts'
import { command, fail } from '../manage/command.ts'
import { stopSignal } from '../stop-signal.ts'

interface Options {
  readonly port: number
  readonly host?: string
  readonly schema?: string
  readonly json?: boolean
}

export function addConsole(program: Command): void {
  command(program, 'console', {
    summary: 'serve the web console for every pipeline in a database, until SIGTERM or Ctrl-C',
    details: 'It needs no pipeline file and no Kafka, and only reads.',
    examples: ['console', 'console postgres://reader@localhost/shop --schema streams --port 8080'],
  })
    .argument('[url]', 'the database; by default DATABASE_URL, which keeps a password off the command line')
    .option('--schema <name>', "where Onceward's tables are (default: onceward)")
    .addOption(portOption('where to listen').default(4040))
    .addOption(hostOption())
    .action(serveUntilStopped)
}

async function serveUntilStopped(
  url: string | undefined,
  { port, host, schema, json }: Options,
): Promise<void> {
  const stopped = once(stopSignal(), 'abort')
  try {
    // These packages are imported here, because loading them would slow the start of every other command.
    const { serveConsole } = await import('@onceward/console')
    const { postgresStore } = await import('@onceward/state-store')
    const server = await serveConsole(postgresStore(url ?? process.env.DATABASE_URL, { schema }), {
      port,
      host,
    })
    console.log(json ? JSON.stringify({ url: server.url }) : `Console: ${server.url}`)
    await stopped
    await server.close()
  } catch (error) {
    fail({ json }, error)
  }
}
