// `npm run example`: one reference app on generated traffic.
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { type Harness, runProgram, withHarness } from '../harness/harness.ts'
import { count, Screen } from '../harness/screen.ts'
import { startWorker } from '../harness/worker.ts'
import { APPS, type App } from './apps.ts'

const TICK_MS = 100
const RECORDS_PER_TICK = 50

async function run(name: string, app: App, { input, db, env, seconds, interrupted }: Harness): Promise<void> {
  const folder = app.writesFiles ? await mkdtemp(join(tmpdir(), `onceward-${name}-`)) : ''
  const screen = new Screen()
  if (folder) screen.say(`Files: ${folder}, until the run ends`)
  const endAt = Date.now() + 1000 * seconds
  let sent = 0
  let rows: string[] = []
  const show = async (): Promise<void> => {
    rows = await app.view(db, folder)
    screen.show(`${app.heading}, with ${count(sent)} records sent`, rows)
  }

  const worker = startWorker(name, { ...env, OUTPUT_DIR: folder })
  try {
    // However short the run, it does not end before there is output.
    for (let tick = 0; (Date.now() < endAt || rows.length === 0) && !interrupted.aborted; tick++) {
      await input.send(Array.from({ length: RECORDS_PER_TICK }, () => app.record()))
      sent += RECORDS_PER_TICK
      if (worker.failure) break
      if (rows.length === 0 || tick % (screen.refreshMs / TICK_MS) === 0) await show()
      await sleep(TICK_MS)
    }
  } finally {
    await worker.kill('SIGTERM')
    if (folder) await rm(folder, { recursive: true })
  }
  if (worker.failure) throw worker.failure
}

await runProgram(async ([name = '', ...more], seconds) => {
  const app = Object.hasOwn(APPS, name) && more.length === 0 ? APPS[name] : undefined
  if (!app) throw new Error(`Usage: npm run example -- <${Object.keys(APPS).join('|')}> [--seconds N]`)
  await withHarness(name, seconds, (harness) => run(name, app, harness))
})
