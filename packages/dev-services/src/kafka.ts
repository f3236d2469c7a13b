import { randomBytes } from 'node:crypto'
import { writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { checkFunction, checkInteger, checkOptions, invalidOption } from '@onceward/core/internal'
import { kafkaClasspath } from './kafka-jars.ts'
import { freePorts, kafkaAnswers, LOOPBACK } from './ports.ts'
import { type Command, Sandbox } from './sandbox.ts'

/** The settings of a broker, by their names in `server.properties`. */
export type BrokerProperties = Readonly<Record<string, string | number | boolean>>

/** The options of `startKafka()`. */
export interface LocalKafkaOptions {
  /** Brokers in the cluster, up to 9. Default 1. */
  readonly nodes?: number
  /** JVM flags for the heap, the garbage collector and the compiler. By default they favour a quick start. */
  readonly jvmFlags?: readonly string[]
  /** Changes each broker's properties, for example to add a secured listener. By default they stay as they are. */
  readonly configure?: (defaults: BrokerProperties) => BrokerProperties
}

/** An Apache Kafka cluster in KRaft mode on loopback ports, with its data in a temporary folder. */
export interface LocalKafka {
  /** `host:port` of each broker, joined by commas. */
  readonly brokers: string
  /** Ends one broker, counted from 0. SIGTERM is a controlled shutdown. */
  kill(node: number, signal: 'SIGTERM' | 'SIGKILL'): Promise<void>
  /** Starts it again after `kill`, on the same port and data. */
  restart(node: number): Promise<void>
  /** Ends the cluster and deletes its data. */
  stop(): Promise<void>
}

interface Node {
  readonly id: number
  readonly port: number
  readonly controllerPort: number
}

const MAX_NODES = 9
const QUICK_START = ['-Xmx768m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1']
const QUIET = ['-XX:-UsePerfData', '-Dorg.slf4j.simpleLogger.defaultLogLevel=warn']

/** Starts Kafka, or rejects with `KafkaUnavailableError` where Java or the jars cannot be had. */
export async function startKafka(options: LocalKafkaOptions = {}): Promise<LocalKafka> {
  const settings = kafkaSettings(options)
  const classpath = await kafkaClasspath()
  const sandbox = new Sandbox(tmpdir(), 'kafka')
  try {
    return await boot(sandbox, classpath, settings)
  } catch (error) {
    await sandbox.close()
    throw error
  }
}

export function kafkaSettings(options: LocalKafkaOptions): Required<LocalKafkaOptions> {
  checkOptions('startKafka()', options, ['nodes', 'jvmFlags', 'configure'])
  const { nodes = 1, jvmFlags = QUICK_START, configure = (defaults) => defaults } = options
  if (!Array.isArray(jvmFlags) || jvmFlags.some((flag) => typeof flag !== 'string')) {
    throw invalidOption('jvmFlags', 'a list of strings', jvmFlags)
  }
  checkFunction('configure', configure)
  return { nodes: checkInteger('nodes', nodes, 1, MAX_NODES), jvmFlags, configure }
}

async function boot(
  sandbox: Sandbox,
  classpath: string,
  { nodes: count, jvmFlags, configure }: Required<LocalKafkaOptions>,
): Promise<LocalKafka> {
  const nodes: Node[] = []
  for (let id = 0; id < count; id++) {
    const [port, controllerPort] = (await freePorts(2)) as [number, number]
    nodes.push({ id, port, controllerPort })
  }
  const clusterId = randomBytes(16).toString('base64url')
  const java = (name: string, args: string[]): Command => ({
    name,
    file: 'java',
    // The compression libraries unpack native code into the temporary folder.
    args: [...jvmFlags, ...QUIET, `-Djava.io.tmpdir=${sandbox.folder}`, '-cp', classpath, ...args],
    killSignal: 'SIGKILL',
  })

  const brokers = await Promise.all(
    nodes.map(async (node) => {
      const name = `kafka-${node.id}`
      const file = join(sandbox.folder, `${name}.properties`)
      const lines = Object.entries(configure(properties(node, nodes))).map(
        ([key, value]) => `${key}=${value}`,
      )
      await writeFile(file, lines.join('\n'))
      await sandbox.run(
        java(name, ['kafka.tools.StorageTool', 'format', `--cluster-id=${clusterId}`, '-c', file]),
      )
      const command = java(name, ['kafka.Kafka', file])
      return { command, server: sandbox.start(command), answers: () => kafkaAnswers(node.port) }
    }),
  )
  await Promise.all(brokers.map(({ server, answers }) => server.ready(answers)))

  const brokerAt = (node: number) => {
    const broker = brokers[node]
    if (!broker) throw invalidOption('The broker', `a whole number from 0 to ${count - 1}`, node)
    return broker
  }
  return {
    brokers: nodes.map(({ port }) => `${LOOPBACK}:${port}`).join(','),
    kill: async (node, signal) => brokerAt(node).server.end(signal),
    async restart(node) {
      const broker = brokerAt(node)
      broker.server = sandbox.start(broker.command)
      await broker.server.ready(broker.answers)
    },
    stop: () => sandbox.close(),
  }
}

function properties({ id, port, controllerPort }: Node, nodes: readonly Node[]): BrokerProperties {
  const replicas = Math.min(nodes.length, 3)
  const inSync = Math.min(nodes.length, 2)
  return {
    'node.id': id,
    'process.roles': 'broker,controller',
    'log.dirs': `data-${id}`,
    listeners: `PLAINTEXT://${LOOPBACK}:${port},CONTROLLER://${LOOPBACK}:${controllerPort}`,
    'advertised.listeners': `PLAINTEXT://${LOOPBACK}:${port}`,
    'listener.security.protocol.map': 'PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT',
    'controller.listener.names': 'CONTROLLER',
    'controller.quorum.voters': nodes
      .map((node) => `${node.id}@${LOOPBACK}:${node.controllerPort}`)
      .join(','),
    'default.replication.factor': replicas,
    'min.insync.replicas': inSync,
    'offsets.topic.replication.factor': replicas,
    'offsets.topic.num.partitions': 3,
    'transaction.state.log.replication.factor': replicas,
    'transaction.state.log.min.isr': inSync,
    'transaction.state.log.num.partitions': 3,
    'share.coordinator.state.topic.replication.factor': replicas,
    'share.coordinator.state.topic.min.isr': inSync,
    'group.initial.rebalance.delay.ms': 0,
    // A killed broker may rejoin only after its old session has run out.
    'broker.session.timeout.ms': 4000,
    'broker.heartbeat.interval.ms': 500,
    'log.cleaner.backoff.ms': 500,
    'log.cleaner.dedupe.buffer.size': 16 * 1024 * 1024,
  }
}
