import { spawn } from 'node:child_process'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'
import { kafkaClasspath } from '@onceward/dev-services'

const SOURCE = fileURLToPath(new URL('KafkaTool.java', import.meta.url))

const toBase64 = (bytes) => (bytes == null ? null : Buffer.from(bytes).toString('base64'))
const fromBase64 = (text) => (text === null ? null : Buffer.from(text, 'base64'))
const convert = (record, change) => ({
  ...record,
  key: change(record.key),
  value: change(record.value),
  headers: record.headers?.map(({ name, value }) => ({ name, value: change(value) })),
})

export const javaFlags = async () => [
  '-XX:+UseSerialGC',
  '-Dorg.slf4j.simpleLogger.defaultLogLevel=off',
  '-cp',
  await kafkaClasspath(),
]

/** Kafka's Java clients in a process of their own: an implementation that shares nothing with the engine. */
export async function startJavaClient(brokers) {
  const child = spawn('java', [...(await javaFlags()), SOURCE, brokers], {
    stdio: ['pipe', 'pipe', 'inherit'],
  })
  const replies = createInterface(child.stdout)[Symbol.asyncIterator]()
  const call = async (command) => {
    child.stdin.write(`${JSON.stringify(command)}\n`)
    const { done, value } = await replies.next()
    const { error, result } = done ? { error: 'The Java client has exited' } : JSON.parse(value)
    if (error) throw new Error(error)
    return result
  }
  const send = (topic, records, config) =>
    call({ do: 'send', topic, config, records: records.map((record) => convert(record, toBase64)) })

  return {
    call,
    send,
    /** Sends in a transaction, and ends it as `ending` says. `'open'` leaves it open, and returns its end. */
    async transact(id, topic, records, ending, more = {}) {
      const config = { 'transactional.id': id, ...more }
      await call({ do: 'begin', config })
      await send(topic, records, config)
      const end = (how) => call({ do: how, config })
      return ending === 'open' ? end : end(ending)
    },
    /** Sorted by partition and offset. */
    async consume(topic) {
      const records = await call({ do: 'consume', topic })
      return records
        .sort((a, b) => a.partition - b.partition || a.offset - b.offset)
        .map((record) => ({ ...convert(record, fromBase64), topic, offset: BigInt(record.offset) }))
    },
    stop: () => child.stdin.end(),
  }
}
