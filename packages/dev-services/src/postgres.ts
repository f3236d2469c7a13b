import { freePorts } from './ports.ts'
import { PostgresHost } from './postgres-host.ts'

/** A PostgreSQL server on a loopback port, with its data in a temporary folder. */
export interface LocalPostgres {
  /** With the superuser's password, which is random. */
  readonly databaseUrl: string
  /** Ends the server with no checkpoint, so that `restart` goes through crash recovery. */
  crash(): Promise<void>
  /** Starts it again after `crash`, on the same port and data. */
  restart(): Promise<void>
  /** Ends the server and deletes its data. */
  stop(): Promise<void>
}

/** Starts PostgreSQL with its default durability. */
export function startPostgres(): Promise<LocalPostgres> {
  return PostgresHost.open(async (host) => {
    await host.initialize('data')
    const [port] = (await freePorts(1)) as [number]
    let server = await host.start('data', port)
    return {
      databaseUrl: host.urlOf(port),
      crash: () => server.end('SIGQUIT'),
      async restart() {
        server = await host.start('data', port)
      },
      stop: () => host.close(),
    }
  })
}
