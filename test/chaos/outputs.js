import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { auditTree, readTree } from '../support/file-tree.js'
import { withCluster } from './arena.js'

/** A folder and a topic for the chaos ledger to write each payment's id to. */
export async function createOutputs(brokers, java) {
  const folder = mkdtempSync(join(tmpdir(), 'onceward-chaos-'))
  const topic = await withCluster(brokers, (cluster) => cluster.createTopic({ partitions: 3 }))
  return {
    env: { OUTPUT_DIR: folder, OUTPUT_TOPIC: topic },
    remove: () => rmSync(folder, { recursive: true, force: true }),

    /** Counts what is wrong, as a directory walk and Kafka's Java consumer see it. */
    async audit({ sent }) {
      const places = new Map(
        sent.flatMap((own, partition) =>
          own.map(({ id, heldUntil }, offset) => [id, { partition, offset, heldUntil }]),
        ),
      )
      const directories = new Map(sent.flat().map(({ id, account }) => [id, account.at(-1)]))
      const { hidden, repeated, ...lines } = auditTree(await readTree(folder), directories)

      const messages = await java.consume(topic)
      const ids = new Set(messages.map(({ value }) => String(value)).filter((id) => places.has(id)))
      const latest = new Map()
      const outOfOrder = messages.filter(({ key, value }) => {
        const { partition, offset, heldUntil } = places.get(String(value)) ?? {}
        // A replayed dead letter comes after later records.
        if (heldUntil) return false
        const before = latest.get(`${key} ${partition}`)
        latest.set(`${key} ${partition}`, offset)
        return before > offset
      })
      return {
        wrongLinesInFiles: Object.values(lines).reduce((a, b) => a + b),
        repeatedLinesInFiles: repeated,
        lostMessages: places.size - ids.size,
        duplicatedMessages: messages.length - ids.size,
        messagesOutOfOrder: outOfOrder.length,
        hiddenFilesLeft: hidden.length,
      }
    },
  }
}

export const CLEAN_OUTPUTS = {
  wrongLinesInFiles: 0,
  repeatedLinesInFiles: 0,
  lostMessages: 0,
  duplicatedMessages: 0,
  messagesOutOfOrder: 0,
  hiddenFilesLeft: 0,
}

/** The counts that rise when output of a lost commit is sent again. Nothing may be missing even then. */
export const REPEATS = ['repeatedLinesInFiles', 'duplicatedMessages', 'messagesOutOfOrder']
