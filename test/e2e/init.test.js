import { execFile } from 'node:child_process'
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { promisify } from 'node:util'
import { init } from '@onceward/cli'
import { afterEach, expect, onTestFinished } from 'vitest'
import { brokers, failureOf, test } from '../support/fixtures.js'
import { killWorkers, onceward, repositoryPath } from '../support/worker.js'

afterEach(killWorkers)

function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'onceward-init-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  return folder
}

/** Links what the manifest lists, as npm would, but with no registry. */
function install(folder) {
  const { dependencies, devDependencies } = JSON.parse(readFileSync(join(folder, 'package.json')))
  for (const [name, range] of Object.entries({ ...dependencies, ...devDependencies })) {
    const link = join(folder, 'node_modules', name)
    mkdirSync(dirname(link), { recursive: true })
    symlinkSync(range.startsWith('file:') ? range.slice(5) : repositoryPath(`node_modules/${name}`), link)
  }
}

test.runIf(brokers)('init writes a project whose test passes, and which runs', async ({ db, cluster }) => {
  const folder = join(scratch(), 'My Shop')
  const command = onceward(['init', folder, '--json'])
  expect(await command.exited, command.stderr).toBe(0)
  expect(JSON.parse(command.stdout).created.sort()).toEqual(readdirSync(folder).sort())
  install(folder)

  const TOPIC = await cluster.createTopic()
  await cluster.send(TOPIC, ['{"customer":"alice","cents":250}', '{"customer":"alice","cents":1}'])
  const PATH = `${repositoryPath('node_modules/.bin')}:${process.env.PATH}`
  const tested = promisify(execFile)('npm', ['test'], { cwd: folder, env: { PATH, NO_COLOR: '1' } })
  const env = { KAFKA_BROKERS: brokers, DATABASE_URL: db.url, TOPIC }
  const worker = onceward(['run', join(folder, 'pipeline.ts'), '--drain'], env)
  expect((await tested).stdout).toContain('2 passed')
  expect(await worker.exited, worker.stderr).toBe(0)
  expect(await db.rows('TABLE spending')).toEqual([{ customer: 'alice', cents: '251' }])
})

test('init never overwrites a file', async () => {
  const folder = scratch()
  writeFileSync(join(folder, 'README.md'), 'mine')
  symlinkSync('nowhere', join(folder, 'pipeline.ts'))
  expect((await failureOf(init(folder))).message).toContain('already has pipeline.ts')
  expect(readdirSync(folder)).toHaveLength(2)

  rmSync(join(folder, 'pipeline.ts'))
  expect((await init(folder)).kept).toEqual(['README.md'])
  expect(readFileSync(join(folder, 'README.md'), 'utf8')).toBe('mine')
})
