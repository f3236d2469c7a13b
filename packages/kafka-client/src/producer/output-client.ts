import { Client } from '../client/client.ts'
import type { Connection } from '../connection.ts'

/** A client for writing, which lasts until `signal` aborts. */
export function outputClient(connection: Connection, signal: AbortSignal): Client {
  const client = new Client(connection, 'OUTPUT_UNAVAILABLE')
  if (signal.aborted) client.close()
  else signal.addEventListener('abort', () => client.close(), { signal: client.signal })
  return client
}
