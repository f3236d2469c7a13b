import type { CheckContext } from '@onceward/core/connector'
import { findingOf } from '@onceward/core/internal'
import { type ClusterView, checkCluster, checkTopicUse } from '@onceward/kafka-client/internal'
import type { ReaderSettings } from '../options/options.ts'
import { subscribesTo, subscribesToTopic, topicNamesOf } from '../options/subscription.ts'
import { CREATE_INPUT, Topology } from '../reading/topology.ts'
import { checkRetention } from './check-retention.ts'

const MISSING = {
  level: 'error',
  message: 'The topic does not exist',
  remedy: CREATE_INPUT,
} as const

const silent = (): void => {}

export function checkInput(settings: ReaderSettings, context: CheckContext): Promise<void> {
  const { connection, subscription } = settings
  const named = topicNamesOf(subscription)
  return checkCluster(connection, { topics: named, release: '2.3' }, context, async (cluster) => {
    const matches = [...cluster.metadata.topics.values()].filter((topic) =>
      subscribesToTopic(subscription, topic),
    )
    const topics = named ?? matches.map(({ name }) => name)
    if (topics.length === 0) {
      const remedy = 'Check the pattern, and that this user may describe the topics.'
      const message = `No topic matches ${subscription}`
      context.report({
        subject: `source ${settings.name}`,
        check: 'existence',
        level: 'warning',
        message,
        remedy,
      })
    }
    // One topic at a time, since reading its oldest unread records takes memory.
    for (const topic of topics) {
      await checkInputTopic(cluster, topic, settings, context).catch((error: unknown) =>
        context.report(findingOf(`topic ${topic}`, error)),
      )
    }
  })
}

async function checkInputTopic(
  cluster: ClusterView,
  topic: string,
  settings: ReaderSettings,
  context: CheckContext,
): Promise<void> {
  const configs = await checkTopicUse(cluster, { topic, operations: ['Read'], missing: MISSING }, context)
  if (!configs) return
  const { client } = cluster
  const { subscription: all } = settings
  const subscription = new Map([[topic, all instanceof RegExp ? undefined : all.get(topic)]])
  const positions = (await context.positions(settings.name)).filter((each) =>
    subscribesTo(subscription, each),
  )
  const topology = new Topology(client, subscription, {
    debug: silent,
    info: silent,
    warn: silent,
    error: silent,
  })
  // This throws if a chosen partition is missing or the topic was recreated, as it would when a worker starts.
  await topology.discover(positions)
  if (positions.length === 0) return
  for (const finding of await checkRetention({ client, topology, settings, configs }, positions))
    context.report({ subject: `topic ${topic}`, check: 'retention', ...finding })
}
