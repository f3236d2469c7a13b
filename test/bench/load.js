import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

const CHUNK_RECORDS = 100_000

export function* inChunks(items, size) {
  let chunk = []
  for (const item of items) {
    if (chunk.push(item) < size) continue
    yield chunk
    chunk = []
  }
  if (chunk.length > 0) yield chunk
}

export const keyedLines = (records) => records.map(({ key, value }) => `${key}\t${value}\n`).join('')

/**
 * Fills a new topic, or adds to a given one, through the Java producer on its defaults. It sends a chunk while the
 * next is made.
 */
export async function loadTopic(
  { cluster, java },
  records,
  { partitions = 8, codec = 'none', topic: given },
) {
  const topic = given ?? (await cluster.createTopic({ partitions }))
  const folder = mkdtempSync(join(tmpdir(), 'onceward-bench-'))
  const file = join(folder, 'records.tsv')
  try {
    let sending
    for (const chunk of inChunks(records, CHUNK_RECORDS)) {
      const lines = keyedLines(chunk)
      await sending
      writeFileSync(file, lines)
      sending = java.call({ do: 'load', topic, file, config: { 'compression.type': codec } })
    }
    await sending
  } finally {
    rmSync(folder, { recursive: true })
  }
  return topic
}
