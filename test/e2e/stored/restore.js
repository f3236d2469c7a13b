// Puts a fixture back. Only two things in store.sql are replaced: the folder, and the ids that Kafka gives its topics.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { uniqueName } from '../../support/database.js'
import { readTopics } from './runs.js'
import { createTopics, deleteRecords } from './topics.js'

export const FOLDER_MARK = '{{folder}}'

const read = (version, name) => readFileSync(new URL(`${version}/${name}`, import.meta.url), 'utf8')

/** Returns the topics that it has created. */
export async function restore(world, version) {
  const { db, cluster, folder } = world
  const { partitions, receipts, files } = JSON.parse(read(version, 'outside.json'))
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true })
    writeFileSync(join(folder, path), content)
  }

  const sizes = {}
  for (const { topic } of partitions) sizes[topic] = (sizes[topic] ?? 0) + 1
  await createTopics(cluster, sizes)
  const { ids } = await readTopics(world, Object.keys(sizes))
  for (const partition of partitions) await refill(cluster, partition)
  await commitReceipts(cluster, receipts)

  let sql = read(version, 'store.sql').replaceAll(FOLDER_MARK, folder)
  for (const { topic, id } of partitions) {
    // The new id comes from the code under test, which must not have changed its spelling.
    if (!/^[\w-]{22}$/.test(ids.get(topic))) throw new Error(`${ids.get(topic)} is not spelt like ${id}`)
    sql = sql.replaceAll(id, ids.get(topic))
  }
  await db.rows(sql)
  return Object.keys(sizes)
}

/** The log starts at the offset where it did, after records that are only written to be deleted. */
async function refill(cluster, { topic, partition, start, records }) {
  const all = [...Array(start).fill({ value: '' }), ...records]
  await cluster.send(
    topic,
    all.map((record) => ({ ...record, partition })),
  )
  if (start > 0) await deleteRecords(cluster, topic, [{ partition, offset: String(start) }])
}

/** In kafkajs, only a transaction can give a group's offset its metadata from outside the group. */
async function commitReceipts({ client }, receipts) {
  const producer = client.producer({ transactionalId: uniqueName('receipts'), idempotent: true })
  await producer.connect()
  const transaction = await producer.transaction()
  for (const receipt of receipts) await transaction.sendOffsets(receipt)
  await transaction.commit()
  await producer.disconnect()
}
