import { startKafka, startReplicatedPostgres } from '@onceward/dev-services'
import { connectCluster } from '../support/cluster.js'
import { startJavaClient } from '../support/java-client.js'
import { until } from '../support/until.js'

/** Services of its own, since a chaos run crashes them. */
export async function startArena() {
  const [kafka, postgres] = await Promise.all([
    startKafka({
      nodes: 3,
      configure: (defaults) => ({ ...defaults, 'group.min.session.timeout.ms': 1000 }),
    }),
    startReplicatedPostgres(),
  ])
  const java = await startJavaClient(kafka.brokers)
  const stop = () => Promise.all([java.stop(), kafka.stop(), postgres.stop()])
  return { kafka, postgres, java, stop }
}

export async function withCluster(brokers, work) {
  const cluster = connectCluster(brokers)
  return work(cluster).finally(() => cluster.close())
}

export function replicasInSync(brokers, topic) {
  const inSync = async ({ admin }) => {
    const { topics } = await admin.fetchTopicMetadata({ topics: [topic] })
    return topics[0].partitions.every(({ isr }) => isr.length === 3)
  }
  return until(() => withCluster(brokers, inSync).catch(() => false), { everyMs: 500, limitMs: 180_000 })
}
