import { connect, type NetConnectOpts, type Socket } from 'node:net'
import type { Client } from 'pg'

const CANCEL_REQUEST_CODE = 80877102
const CANCEL_TIMEOUT_MS = 1000

/** Fields that pg has but does not declare: the backend's id and key, and whether the last statement is answered. */
interface Backend {
  readonly processID?: number | null
  readonly secretKey?: number | null
  readonly readyForQuery?: boolean
}

/**
 * Asks the server to cancel the client's statement, if one is running. A backend that waits for a lock or a replica
 * does not notice that its client has gone, so each retry would leave one behind. The request needs no free connection
 * slot, and a pooler passes it on as long as the client is connected. A failure to send it is ignored.
 */
export async function cancelStatement(client: Client): Promise<void> {
  const { processID, secretKey, readyForQuery } = client as Backend
  const address = addressOf(client)
  if (readyForQuery !== false || typeof processID !== 'number' || typeof secretKey !== 'number' || !address)
    return
  const request = Buffer.alloc(16)
  for (const [index, field] of [request.length, CANCEL_REQUEST_CODE, processID, secretKey].entries())
    request.writeInt32BE(field, 4 * index)
  await new Promise<void>((resolve) => {
    const socket = connect({ ...address, timeout: CANCEL_TIMEOUT_MS }, () => socket.write(request))
    socket.on('timeout', () => socket.destroy())
    socket.on('error', () => {})
    socket.on('close', () => resolve())
    socket.resume()
  })
}

/** The address that the open socket is connected to. After a failover, the host's name may lead to another server. */
function addressOf({ connection, host, port }: Client): NetConnectOpts | undefined {
  const { destroyed, remoteAddress, remotePort } = connection.stream as Socket
  if (destroyed) return undefined
  if (remoteAddress && remotePort) return { host: remoteAddress, port: remotePort }
  return host.startsWith('/') ? { path: `${host}/.s.PGSQL.${port}` } : undefined
}
