import { type Metadata, metadataRequest } from '../protocol/metadata.ts'
import type { Client } from './client.ts'

/** With topic ids where the broker has them. `undefined` asks for all topics. */
export async function askMetadata(
  client: Client,
  topics: readonly string[] | undefined,
  options?: { readonly withOperations: boolean },
): Promise<Metadata> {
  const broker = await client.anyBroker()
  return client.send(broker, metadataRequest(topics, 10, options), metadataRequest(topics, 4))
}
