import { tmpdir } from 'node:os'
import { fileURLToPath } from 'node:url'
import { createDatabase } from '../../support/database.js'
import { execute } from '../peers/install.js'

const SCRIPT = fileURLToPath(new URL('../contenders/idle.js', import.meta.url))

/** The `node` package ships the binaries of each major version. */
async function nodeBinary(major) {
  const args = ['exec', '--yes', `--package=node@${major}`, '--', 'node', '--print', 'process.execPath']
  return (await execute('npm', args, { cwd: tmpdir() })).stdout.trim()
}

export async function measureIdle({ services, cluster, scale }) {
  const topic = await cluster.createTopic({ partitions: 8 })
  const figures = {}
  for (const major of [20, 22, 24]) {
    const db = await createDatabase(services.databaseUrl)
    const given = {
      KAFKA_BROKERS: services.brokers,
      DATABASE_URL: db.url,
      TOPIC: topic,
      IDLE_MS: 60_000 * scale,
    }
    const { stdout } = await execute(await nodeBinary(major), [SCRIPT], {
      env: { ...process.env, ...given },
    }).finally(() => db.drop())
    figures[`Percent of a core on Node ${major}`] = Number(stdout)
  }
  await cluster.deleteTopic(topic)
  return figures
}
