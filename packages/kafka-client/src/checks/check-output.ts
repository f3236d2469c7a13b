import type { CheckContext } from '@onceward/core/connector'
import type { Connection } from '../connection.ts'
import { CREATE_OUTPUT } from '../producer/topic-rules.ts'
import { checkCluster } from './check-cluster.ts'
import { checkTopicUse } from './check-topic.ts'

const CREATED = { level: 'ok', message: 'The next start creates it' } as const
const MISSING = {
  level: 'error',
  message: 'The topic does not exist',
  remedy: CREATE_OUTPUT,
} as const

/** The `check` of a sink that writes to a topic. */
export function checkOutputTopic(
  {
    connection,
    topic,
    creates,
  }: { readonly connection: Connection; readonly topic: string; readonly creates: boolean },
  context: CheckContext,
): Promise<void> {
  const use = {
    topic,
    operations: ['Write', 'Read', 'DescribeConfigs'],
    missing: creates ? CREATED : MISSING,
  } as const
  return checkCluster(connection, { topics: [topic], release: '2.5' }, context, (cluster) =>
    checkTopicUse(cluster, use, context),
  )
}
