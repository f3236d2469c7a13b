import { copyFileSync, existsSync, readFileSync, renameSync, rmSync, truncateSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { gzipSync } from 'node:zlib'
import { afterEach, expect } from 'vitest'
import { bundled } from '../../support/bundle.js'
import { scratchFolder } from '../../support/files.js'
import { test } from '../../support/fixtures.js'
import { seededRandom } from '../../support/random.js'
import { killWorkers, startNode } from '../../support/worker.js'

afterEach(killWorkers)

const WORKER = await bundled('test/e2e/files/file-worker.js')
const STEPS = [
  'before claimed',
  'after claimed',
  'before ends',
  'before logging',
  'after logging',
  'after ends',
  'before read',
  'after read',
  'after sending',
  'before the commit',
  'after the commit',
]

/** Writes lines in halves, and rotates as logrotate does: by rename or by copy, shifting and compressing. */
function logWriter(folder, random) {
  const written = []
  const at = (n, suffix = '') => folder.at(`app.log.${n}${suffix}`)
  let rotations = 0
  folder.write('app.log', '')
  return {
    written,
    async writeLine() {
      const line = `${written.length} ${'é'.repeat(random.below(40))}.`
      const bytes = Buffer.from(`${line}\n`)
      const half = random.below(bytes.length)
      folder.append('app.log', bytes.subarray(0, half))
      await sleep(3)
      folder.append('app.log', bytes.subarray(half))
      written.push(line)
    },
    rotate() {
      for (let n = rotations++; n > 1; n--) renameSync(at(n, '.gz'), at(n + 1, '.gz'))
      if (existsSync(at(1))) {
        folder.write('app.log.2.gz', gzipSync(readFileSync(at(1))))
        rmSync(at(1))
      }
      if (rotations % 2) return renameSync(folder.at('app.log'), at(1))
      copyFileSync(folder.at('app.log'), at(1))
      truncateSync(folder.at('app.log'))
    },
  }
}

test('SIGKILL at every step, while the log is written and rotated, leaves each line once', async ({ db }) => {
  const [folder, outputs] = [scratchFolder(), scratchFolder()]
  const random = seededRandom(Number(process.env.SEED ?? 1))
  const writer = logWriter(folder, random)
  await db.rows('CREATE TABLE lines (line text)')
  const env = { DATABASE_URL: db.url, INPUT_FILE: folder.at('app.log'), SENT_FILE: outputs.at('sent') }
  const start = (KILL_AT) => startNode([WORKER], { ...env, KILL_AT })
  expect(await start('').exited).toBe(0)

  for (const step of STEPS) {
    const worker = start(step)
    // However slow the machine is, a step sees no more than a few rotations.
    for (let lines = 1; worker.running; lines++) {
      await writer.writeLine()
      if (lines < 400 && random.below(60) === 0) writer.rotate()
    }
    expect(await worker.exited, `${step}: ${worker.stderr}`).toBe('SIGKILL')
    await writer.writeLine()
    writer.rotate()
  }
  folder.append('app.log', 'no line feed')
  const expected = [...writer.written, 'no line feed'].sort()
  const last = start('')
  expect(await last.exited, last.stderr).toBe(0)

  expect((await db.column('SELECT line FROM lines')).sort()).toEqual(expected)
  const calls = readFileSync(env.SENT_FILE, 'utf8').trim().split('\n').map(JSON.parse)
  const byKey = new Map(calls.map(({ key, items }) => [key, items]))
  expect(byKey.size).toBeLessThan(calls.length)
  for (const { key, items } of calls) expect(items).toEqual(byKey.get(key))
  expect([...byKey.values()].flatMap((items) => items.map(({ value }) => value)).sort()).toEqual(expected)
  expect(await db.number('SELECT count(*) FROM onceward.file_segments')).toBe(0)
})
