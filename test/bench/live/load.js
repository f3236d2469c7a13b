import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createInterface } from 'node:readline'
import { pipeline } from 'node:stream/promises'
import { fileURLToPath } from 'node:url'
import { javaFlags } from '../../support/java-client.js'
import { inChunks, keyedLines } from '../load.js'
import { tallyPayments } from '../payments.js'
import { withContender } from '../run.js'

export const RATE = 10_000
const PRODUCER = fileURLToPath(new URL('PacedProducer.java', import.meta.url))
const SPARE_SECONDS = 120

function* asText(records) {
  for (const chunk of inChunks(records, 100)) yield keyedLines(chunk)
}

/** Runs a contender under an open-loop load of payments. `watch` measures it, and the oracle checks it. */
export async function underLoad(bench, entry, { seconds, tables }, watch) {
  const { cluster } = bench
  const total = Math.round(seconds * RATE)
  const { expected, records } = tallyPayments({ records: total, keys: 10_000 })
  const topic = await cluster.createTopic({ partitions: 8 })
  const options = { input: { topic }, tables, limitSeconds: seconds + SPARE_SECONDS }
  let producer
  try {
    // The load starts once this first record is committed, so that start-up leaves no backlog.
    const { key, value } = records.next().value
    await cluster.send(topic, [{ key, value }])
    return await withContender(bench, entry, options, async (run) => {
      await run.untilCommitted(1)
      const args = ['-XX:TieredStopAtLevel=1', ...(await javaFlags()), PRODUCER, cluster.brokers, topic, RATE]
      producer = spawn('java', args, { stdio: ['pipe', 'pipe', 'inherit'] })
      const sent = Promise.all([pipeline(asText(records), producer.stdin), once(producer, 'exit')]).then(
        ([, [code]]) => code === 0 || Promise.reject(new Error(`The producer exited with ${code}`)),
      )
      const [startedAt] = await Promise.race([once(createInterface(producer.stdout), 'line'), sent])
      const dueAt = (index) => Number(startedAt) + (1000 * (index - 1)) / RATE
      const [result] = await Promise.all([watch(run, { total, dueAt }), sent])
      await run.untilCommitted(total)
      await entry.check(run, expected)
      return result
    })
  } finally {
    producer?.kill('SIGKILL')
    await cluster.deleteTopic(topic)
  }
}
