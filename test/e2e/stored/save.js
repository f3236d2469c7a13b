// Writes down what a history has left: the database as SQL, and the topics, groups and files as JSON.
import { hostname } from 'node:os'
import { manage, pipeline } from '@onceward/core'
import { postgresStore } from '@onceward/state-store'
import { readTree } from '../../support/file-tree.js'
import { FOLDER_MARK } from './restore.js'
import { readTopics } from './runs.js'

/** `time` stands in for the database's own clock, which could not be set back with that of the workers. */
export async function sqlOf({ db, folder }, { version, tables, time }) {
  await db.rows(`UPDATE onceward.workers SET host = 'host', pid = 1 WHERE host = $1`, [hostname()])
  const found = await db.rows(`
    SELECT format('%I.%I', table_schema, table_name) AS name, json_agg(column_name ORDER BY ordinal_position) AS columns,
      json_agg(data_type ORDER BY ordinal_position) AS types
    FROM information_schema.columns
    WHERE table_schema IN ('onceward', 'public') AND table_name NOT LIKE 'migrations%' GROUP BY 1 ORDER BY 1`)
  const inserts = []
  for (const table of found) inserts.push(await insertOf(db, table, time))
  const sequences = await db.column(`
    SELECT format('SELECT setval(%L, %s);', 'onceward.' || sequencename, last_value) FROM pg_sequences
    WHERE schemaname = 'onceward' AND sequencename NOT LIKE 'migrations%' AND last_value IS NOT NULL ORDER BY 1`)
  const parts = [
    `-- What Onceward ${version} stored. It was made by generate.js, and never changes.`,
    manage(pipeline('any', { store: postgresStore(undefined) })).migrationSql(),
    tables,
    ...inserts,
    sequences.join('\n'),
  ]
  return `${parts.join('\n\n').replaceAll(folder, FOLDER_MARK)}\n`
}

async function insertOf(db, { name, columns, types }, time) {
  const literals = columns.map((column, index) => {
    if (!types[index].startsWith('timestamp')) return `quote_nullable("${column}")`
    return `quote_nullable(CASE WHEN "${column}" IS NOT NULL THEN least("${column}", '${time.toISOString()}') END)`
  })
  const rows = await db.column(`SET bytea_output = escape; SET timezone = UTC;
    SELECT concat_ws(', ', ${literals}) FROM ${name} ORDER BY ${columns.slice(0, 2).map((column) => `"${column}"`)}, 1`)
  if (rows.length === 0) throw new Error(`The history has left nothing in ${name}`)
  const values = rows.map((row) => `(${row})`).join(',\n')
  return `INSERT INTO ${name} (${columns.join(', ')}) OVERRIDING SYSTEM VALUE VALUES\n${values};`
}

export async function outsideOf(world, ownTopics) {
  const { db, cluster, folder } = world
  const { admin } = cluster
  const pipelineIds = await db.column('SELECT id FROM onceward.pipelines')
  const isOurs = (name) => ownTopics.includes(name) || pipelineIds.some((id) => name.includes(id))

  const topics = (await admin.listTopics()).filter(isOurs).sort()
  const { records, ids } = await readTopics(world, topics)
  const partitions = []
  for (const topic of topics) {
    for (const { partition, low } of await admin.fetchTopicOffsets(topic)) {
      const own = records.filter((record) => record.topic === topic && record.partition === partition)
      partitions.push({
        topic,
        id: ids.get(topic),
        partition,
        start: Number(low),
        records: own.map(messageOf),
      })
    }
  }

  const receipts = []
  for (const { groupId } of (await admin.listGroups()).groups.filter(({ groupId }) => isOurs(groupId))) {
    const offsets = await admin.fetchOffsets({ groupId })
    if (offsets.length > 0) receipts.push({ consumerGroupId: groupId, topics: offsets })
  }

  const files = Object.fromEntries(
    [...(await readTree(folder))].map(([path, bytes]) => [path, String(bytes)]),
  )
  return { partitions, receipts, files }
}

const messageOf = ({ key, value, timestamp, headers }) => ({
  key,
  value,
  timestamp,
  headers: Object.fromEntries(headers.map((header) => [header.name, String(header.value)])),
})
