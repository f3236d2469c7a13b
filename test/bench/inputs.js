import { execFileSync } from 'node:child_process'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { startJavaClient } from '../support/java-client.js'
import { loadOrders } from './large-state/orders.js'
import { loadUuids } from './large-state/uuids.js'
import { inChunks } from './load.js'
import { loadLogs } from './logs.js'
import { loadPayments, payments } from './payments.js'

const CHUNKS = 20
const LOADERS = { payments: loadPayments, logs: loadLogs, orders: loadOrders, uuids: loadUuids }

function remember(known, key, make) {
  if (!known.has(key)) known.set(key, make())
  return known.get(key)
}

/** Loads each topic on its first use, and shares it between workloads. */
export function sharedInputs(cluster) {
  const loaded = new Map()
  const folder = mkdtempSync(join(tmpdir(), 'onceward-bench-'))

  function writeChunks(wanted, toLines) {
    const parent = mkdtempSync(join(folder, 'chunks-'))
    let until = 0
    return Array.from(inChunks(payments(wanted), Math.ceil(wanted.records / CHUNKS)), (chunk) => {
      until += chunk.length
      const file = join(parent, String(until))
      writeFileSync(file, `${toLines(chunk).join('\n')}\n`, { flush: true })
      return { file, until }
    })
  }

  async function load(wanted) {
    console.error(`Loading ${JSON.stringify(wanted)}`)
    const java = await startJavaClient(cluster.brokers)
    const input = await LOADERS[wanted.kind ?? 'payments']({ cluster, java }, wanted).finally(java.stop)
    // Otherwise the first run would share the disk with the writing of the topic.
    execFileSync('sync')
    const written = new Map()
    /** The same payments as files, for the baselines. */
    const files = (name, toLines) => remember(written, name, () => writeChunks(wanted, toLines))
    return { ...input, files }
  }

  return {
    get: (wanted) => remember(loaded, JSON.stringify(wanted, Object.keys(wanted).sort()), () => load(wanted)),
    async remove() {
      rmSync(folder, { recursive: true })
      for (const { value } of await Promise.allSettled(loaded.values()))
        if (value) await cluster.deleteTopic(value.topic)
    },
  }
}
