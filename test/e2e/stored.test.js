// Every release must resume from what each earlier one stored. See "Upgrades" in docs/store.md.
import { readdirSync } from 'node:fs'
import { postgresStore } from '@onceward/state-store'
import { overviewOf } from '@onceward/state-store/internal'
import { describe, expect, onTestFinished } from 'vitest'
import { scratchFolder } from '../support/files.js'
import { brokers, test } from '../support/fixtures.js'
import { restore } from './stored/restore.js'
import { deleteTopics } from './stored/topics.js'

const VERSIONS = readdirSync(new URL('stored', import.meta.url)).filter((name) => /^\d/.test(name))

const sorted = (lists) =>
  Object.fromEntries(
    Object.entries(lists).map(([name, list]) => [name, list.map((each) => JSON.stringify(each)).sort()]),
  )

describe.runIf(brokers)('with Kafka', () => {
  test.for(VERSIONS)('pipelines resume from what %s stored', async (version, { db, cluster }) => {
    const { resume, EXPECTED } = await import(`./stored/${version}/resume.js`)
    const world = { db, databaseUrl: db.url, cluster, brokers, folder: scratchFolder().path }
    const topics = await restore(world, version)
    onTestFinished(() => deleteTopics(cluster, topics))
    // With this, PostgreSQL refuses to update or delete in a table that has no replica identity.
    await db.rows('CREATE PUBLICATION everything FOR ALL TABLES')

    expect(sorted(await resume(world))).toEqual(sorted(EXPECTED))

    // A small table is loaded whole, so the results would not show that a key is now indexed or hashed differently.
    const storedTwoWays = `SELECT coalesce(long_key, key) FROM onceward.state
      GROUP BY 1 HAVING count(DISTINCT (key, key_hash)) > 1`
    expect(await db.column(storedTwoWays)).toEqual([])
    expect(await db.column('SELECT channel FROM onceward.outbox')).toEqual([])
    const overview = overviewOf(postgresStore(db.url))
    const states = (await overview.pipelines().finally(() => overview.close())).map(
      ({ diagnosis }) => diagnosis.state,
    )
    expect(new Set(states)).toEqual(new Set(['stopped']))
  })
})
