import { type Metadata, metadataRequest } from '../protocol/metadata.ts'
import type { Client } from './client.ts'

/**
 * Asks any broker about `topics`, or about all topics for `undefined`. It gets topic ids if the broker has
 * them.
 */
export async function askMetadata(
  client: Client,
  topics: readonly string[] | undefined,
  options?: { readonly withOperations: boolean },
): Promise<Metadata> {
  const broker = await client.anyBroker()
  return client.send(broker, metadataRequest(topics, 10, options), metadataRequest(topics, 4))
}
