import { setTimeout as sleep } from 'node:timers/promises'
import { startKafka, startPostgres } from '@onceward/dev-services'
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
    startPostgres(),
  ])
  const java = await startJavaClient(kafka.brokers)
  const stop = () => Promise.all([java.stop(), kafka.stop(), postgres.stop()])
  return { kafka, postgres, java, stop }
}

/** The Java producer is idempotent and waits out a broker's absence, so the topic holds what was counted. */
export function startLoad(java, topic, input) {
  let sending = true
  const done = (async () => {
    while (sending) {
      await java.send(topic, input.next(10), { 'delivery.timeout.ms': 600_000, 'linger.ms': 0 })
      await sleep(10)
    }
  })()
  return () => {
    sending = false
    return done
  }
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
