import type { CheckContext } from '@onceward/core/connector'
import { findingOf } from '@onceward/core/internal'
import { askMetadata } from '../client/ask-metadata.ts'
import { Client } from '../client/client.ts'
import type { Address, Connection } from '../connection.ts'
import type { Metadata } from '../protocol/metadata.ts'

/**
 * A broker does not tell its release. So each release is recognized by a request, as `[key, version]`, that it
 * introduced.
 */
const RELEASES = { '2.3': [1, 11], '2.5': [9, 7], '2.8': [3, 10] } as const
type Release = keyof typeof RELEASES

export interface ClusterView {
  readonly client: Client
  readonly metadata: Metadata
}

/**
 * Checks the connection to every broker and its release, while `checkTopics` runs. If `needs.topics` is
 * `undefined`, the metadata covers all topics.
 */
export async function checkCluster(
  connection: Connection,
  needs: { readonly topics: readonly string[] | undefined; readonly release: Release },
  context: CheckContext,
  checkTopics: (cluster: ClusterView) => Promise<unknown>,
): Promise<void> {
  const { timeoutMs, signal, report } = context
  const client = new Client({ ...connection, requestTimeoutMs: timeoutMs })
  signal.addEventListener('abort', () => client.close())
  try {
    const metadata = await askMetadata(client, needs.topics, { withOperations: true })
    const brokers = [...metadata.brokers].map(([id, address]) =>
      checkBroker(client, `kafka broker ${id}`, address, needs.release, context),
    )
    await Promise.all([...brokers, checkTopics({ client, metadata })])
  } catch (error) {
    report(findingOf('kafka', error))
  }
}

async function checkBroker(
  client: Client,
  subject: string,
  address: Address,
  needed: Release,
  { report }: CheckContext,
): Promise<void> {
  try {
    const link = await client.call(address, async (link) => link)
    const has = (release: Release): boolean => link.supports(RELEASES[release][0], RELEASES[release][1])
    report({
      subject,
      check: 'connection',
      level: 'ok',
      message: `Answers at ${address.host}:${address.port}`,
    })
    const about = { subject, check: 'version' } as const
    if (!has(needed)) {
      report({ ...about, level: 'error', message: `Older than Kafka ${needed}`, remedy: 'Upgrade it.' })
    } else if (!has('2.8')) {
      const message = 'It has no topic ids, so a recreated topic may go unnoticed'
      report({ ...about, level: 'warning', message, remedy: 'Upgrade to Kafka 2.8 or later.' })
    } else {
      report({ ...about, level: 'ok', message: 'Kafka 2.8 or later' })
    }
  } catch (error) {
    const remedy = 'Check that it is up, and that its advertised.listeners can be reached from here.'
    report({ ...findingOf(subject, error), remedy })
  }
}
