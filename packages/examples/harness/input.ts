import { appendFile, mkdtemp, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import kafkajs from 'kafkajs'

/** Where the generator writes, and the environment that makes the pipeline read it. */
export interface Input {
  readonly description: string
  readonly env: Readonly<Record<string, string>>
  send(lines: readonly string[]): Promise<void>
  close(): Promise<void>
}

/** The topic is a new one, so that made-up records never land among real ones. */
export async function kafkaInput(brokers: string, app: string): Promise<Input> {
  const topic = `${app}-input-${Date.now()}`
  const client = new kafkajs.Kafka({ brokers: brokers.split(','), logLevel: kafkajs.logLevel.NOTHING })
  const admin = client.admin()
  await admin.createTopics({ topics: [{ topic, numPartitions: 4 }], waitForLeaders: false })
  await admin.disconnect()
  // Idempotent, so that a retried send cannot put more in the topic than the generator counted.
  const producer = client.producer({
    idempotent: true,
    allowAutoTopicCreation: false,
    createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
  })
  await producer.connect()
  return {
    description: `the topic ${topic} at ${brokers}`,
    env: { KAFKA_BROKERS: brokers, TOPIC: topic, INPUT_FILE: '' },
    send: async (lines) => void (await producer.send({ topic, messages: lines.map((value) => ({ value })) })),
    close: () => producer.disconnect(),
  }
}

export async function fileInput(): Promise<Input> {
  const folder = await mkdtemp(join(tmpdir(), 'onceward-demo-'))
  const path = join(folder, 'visits.log')
  await writeFile(path, '')
  return {
    description: 'an append-only file',
    env: { INPUT_FILE: path },
    send: (lines) => appendFile(path, `${lines.join('\n')}\n`),
    close: () => rm(folder, { recursive: true }),
  }
}
