// A fixture's topics have fixed names, since stored bytes hold them.
import { until } from '../../support/until.js'

/** The records are years old. */
const KEPT = { 'retention.ms': -1 }

export async function deleteTopics({ admin }, names) {
  const existing = async () => (await admin.listTopics()).filter((name) => names.includes(name))
  const topics = await existing()
  if (topics.length > 0) await admin.deleteTopics({ topics })
  await until(async () => (await existing()).length === 0)
}

/** `sizes` has the number of partitions by name. Whatever an earlier run has left is deleted first. */
export async function createTopics(cluster, sizes) {
  await deleteTopics(cluster, Object.keys(sizes))
  for (const [topic, partitions] of Object.entries(sizes))
    await cluster.createTopic({ topic, partitions, config: KEPT })
}

/** `partitions` is a list of `{ partition, offset }`. kafkajs finds the leaders only of a topic that it has asked about. */
export async function deleteRecords({ admin }, topic, partitions) {
  await admin.fetchTopicOffsets(topic)
  await admin.deleteTopicRecords({ topic, partitions })
}
