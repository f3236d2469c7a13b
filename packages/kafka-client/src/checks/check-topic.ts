import type { Finding } from '@onceward/core'
import type { CheckContext } from '@onceward/core/connector'
import kafkajs from 'kafkajs'
import { describeConfigsRequest } from '../protocol/admin.ts'
import { CODE } from '../protocol/error-codes.ts'
import type { TopicMetadata } from '../protocol/metadata.ts'
import { describeErrorCode } from '../transport/kafkajs-internals.ts'
import type { ClusterView } from './check-cluster.ts'

const { READ, WRITE, DESCRIBE_CONFIGS } = kafkajs.AclOperationTypes
const OPERATIONS = { Read: READ, Write: WRITE, DescribeConfigs: DESCRIBE_CONFIGS }
const SETTINGS = [
  'min.insync.replicas',
  'unclean.leader.election.enable',
  'cleanup.policy',
  'retention.ms',
  'retention.bytes',
]

export type TopicConfigs = ReadonlyMap<string, string>
type TopicFinding = Omit<Finding, 'subject'>

export interface TopicUse {
  readonly topic: string
  readonly operations: readonly (keyof typeof OPERATIONS)[]
  /** The finding to report if the topic does not exist. */
  readonly missing: Pick<Finding, 'level' | 'message' | 'remedy'>
}

/**
 * Reports on a topic's existence, permissions and durability. It resolves with the topic's settings, which are
 * empty if Kafka withholds them, or with `undefined` if the topic cannot be used.
 */
export async function checkTopicUse(
  { client, metadata }: ClusterView,
  { topic, operations, missing }: TopicUse,
  context: CheckContext,
): Promise<TopicConfigs | undefined> {
  const report = (finding: TopicFinding): undefined =>
    void context.report({ subject: `topic ${topic}`, ...finding })
  const found = metadata.topics.get(topic)
  if (!found || found.errorCode === CODE.unknownTopic) return report({ check: 'existence', ...missing })
  const denied = operations.filter(
    (name) => found.errorCode === CODE.topicDenied || !((found.operations ?? -1) & (1 << OPERATIONS[name])),
  )
  if (denied.length > 0) {
    const message = `This user lacks ${denied.join(', ')}`
    return report({ check: 'permissions', level: 'error', message, remedy: 'Grant that on the topic.' })
  }
  const leaderless = [...found.leaders].flatMap(([partition, leader]) => (leader < 0 ? partition : []))
  if (found.errorCode !== CODE.none || leaderless.length > 0) {
    const message = found.errorCode
      ? describeErrorCode(found.errorCode)
      : `No leader for partition ${leaderless.join(', ')}`
    return report({
      check: 'connection',
      level: 'error',
      message,
      remedy: 'Check the brokers that hold the topic.',
    })
  }
  report({ check: 'existence', level: 'ok', message: `Exists, and allows ${operations.join(', ')}` })

  const request = describeConfigsRequest('topic', topic, SETTINGS)
  const { errorCode, values } = await client.send(await client.anyBroker(), request)
  if (errorCode !== CODE.none) {
    const message = `Its settings cannot be read: ${describeErrorCode(errorCode)}`
    report({ check: 'durability', level: 'skipped', message, remedy: 'Grant DescribeConfigs on the topic.' })
  }
  for (const finding of durabilityOf(found, values, operations.includes('Write'))) report(finding)
  return values
}

export function durabilityOf(
  { copies }: Pick<TopicMetadata, 'copies'>,
  configs: TopicConfigs,
  isWritten: boolean,
): TopicFinding[] {
  const replicas = Math.min(...copies.map(({ replicas }) => replicas))
  const inSync = Math.min(...copies.map(({ inSync }) => inSync))
  const needed = Number(configs.get('min.insync.replicas'))
  const findings: TopicFinding[] = []
  const add = (level: Finding['level'], message: string, remedy?: string): void =>
    void findings.push({ check: 'durability', level, message, remedy })

  if (replicas < 2)
    add('warning', 'Its replication factor is 1, so it is lost with one broker', 'Give it 3 replicas.')
  else if (needed < 2) {
    add(
      'warning',
      'min.insync.replicas is 1, so an acknowledged record may be on one broker only',
      'Set it to 2, with 3 replicas.',
    )
  }
  // Kafka caps min.insync.replicas at the replication factor.
  if (inSync < Math.min(needed, replicas)) {
    const message = `A partition has ${inSync} of ${needed} replicas in sync that a write needs`
    add(isWritten ? 'error' : 'warning', message, 'Bring the missing brokers back.')
  } else if (copies.some((each) => each.inSync < each.replicas)) {
    add('warning', 'Some replicas are out of sync', 'Look for a broker that is down or slow.')
  }
  if (configs.get('unclean.leader.election.enable') === 'true') {
    add(
      'warning',
      'Unclean leader election is on, so committed records can vanish',
      'Set unclean.leader.election.enable to false.',
    )
  }
  if (findings.length === 0 && needed) add('ok', `${replicas} replicas, of which a write needs ${needed}`)
  return findings
}
