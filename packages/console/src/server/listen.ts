import { once } from 'node:events'
import { createServer } from 'node:http'
import { type AddressInfo, isIPv6 } from 'node:net'
import { type Logger, OncewardError } from '@onceward/core'
import { checkInteger, invalidOption, messageOf } from '@onceward/core/internal'
import { guardFor } from './access.ts'
import { responder } from './respond.ts'
import type { Routes } from './route.ts'

/** Where a server listens, and who may read it. */
export interface ListenOptions {
  /** 0 picks a free port. */
  readonly port: number
  /** `'127.0.0.1'` by default. An address that is not loopback needs a token. */
  readonly host?: string | undefined
  /** The token that callers must present. By default, the environment's `ONCEWARD_TOKEN`. */
  readonly token?: string | undefined
  /** Logs requests that fail. By default, they are written to the global `console`. */
  readonly logger?: Logger | undefined
}

/** A server that is listening. */
export interface ConsoleServer {
  /** Such as `http://127.0.0.1:4040`. It never holds the token. */
  readonly url: string
  /** Stops listening, and ends all connections. */
  close(): Promise<void>
}

export const LISTEN_OPTIONS = ['port', 'host', 'token', 'logger'] as const

const LIMITS = {
  maxHeaderSize: 16_384,
  headersTimeout: 10_000,
  requestTimeout: 10_000,
  connectionsCheckingInterval: 5000,
}
const MAX_CONNECTIONS = 256
const SILENT_SOCKET_MS = 60_000

const REMEDIES: Readonly<Record<string, string>> = {
  EADDRINUSE: 'Another program has that port. Stop it, or choose another port: 0 picks a free one.',
  EACCES: 'Choose a port above 1023.',
}

/** Serves `routes`. Checking for unknown options is left to the caller, which may accept options of its own. */
export async function listen(routes: Routes, options: ListenOptions): Promise<ConsoleServer> {
  const { port, host = '127.0.0.1', token } = options
  checkInteger('port', port, 0, 65_535)
  // Given an empty host, Node would listen on every address.
  if (typeof host !== 'string' || !/^[\w.:%-]+$/.test(host)) {
    throw invalidOption('host', 'an IP address or a host name', host)
  }
  const logger = options.logger ?? { warn: (_fields: object, text: string) => console.warn(text) }
  const server = createServer(LIMITS, responder(routes, guardFor(host, token), logger))
  server.maxConnections = MAX_CONNECTIONS
  server.timeout = SILENT_SOCKET_MS

  await once(server.listen(port, host), 'listening').catch((cause: NodeJS.ErrnoException) => {
    throw new OncewardError('INVALID_OPTION', `Cannot listen on port ${port} of ${host} (${cause.code})`, {
      remedy: REMEDIES[cause.code ?? ''] ?? 'Give an address that this machine has.',
      cause,
    })
  })
  // A failed accept, as when file descriptors run out, must not end the pipeline.
  server.on('error', (error) => logger.warn({}, `The server could not accept: ${messageOf(error)}`))

  return {
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve())
        server.closeAllConnections()
      }),
  }
}
