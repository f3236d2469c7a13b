import { setTimeout as sleep } from 'node:timers/promises'
import type { Harness } from '../harness/harness.ts'
import { count, Screen } from '../harness/screen.ts'
import { startWorker } from '../harness/worker.ts'
import { formatVisit, randomVisit } from '../page-popularity/traffic.ts'
import { topTen } from '../run/views.ts'
import { readScores, Tally } from './scores.ts'

export const APP = 'page-popularity'

const TICK_MS = 100
const KILL_EVERY_MS = 30_000

/** About 200 visits for each tick, in waves, which gives the console's charts something to show. */
const visitsAt = (tick: number): number =>
  Math.round(200 + 70 * Math.sin(tick / 45) + 25 * Math.sin(tick / 13))

/** Sends traffic, kills the worker now and then, and returns whether the table came out right. */
export async function runDemo({ input, db, env, seconds, interrupted }: Harness): Promise<boolean> {
  const screen = new Screen()
  const tally = new Tally()
  const showTopTen = async (): Promise<void> =>
    screen.show(`Top ten, with ${count(tally.visits)} visits sent`, await topTen(db))
  const before = await readScores(db)
  const endAt = Date.now() + 1000 * seconds
  let killAt = Date.now() + Math.min(5000, 400 * seconds)
  let kills = 0
  let worker = startWorker(APP, env)

  try {
    // However short the run, it does not end before a kill.
    for (let tick = 0; (Date.now() < endAt || kills === 0) && !interrupted.aborted; tick++) {
      const visits = Array.from({ length: visitsAt(tick) }, randomVisit)
      await input.send(visits.map(formatVisit))
      for (const visit of visits) tally.add(visit)
      if (worker.failure) throw worker.failure
      if (worker.working && Date.now() >= killAt) {
        await worker.kill('SIGKILL')
        screen.say(`Killed the worker (pid ${worker.pid}) with SIGKILL in mid-stream. Restarting it.`)
        worker = startWorker(APP, env)
        killAt = Date.now() + KILL_EVERY_MS
        kills++
      }
      if (tick % (screen.refreshMs / TICK_MS) === 0) await showTopTen()
      await sleep(TICK_MS)
    }
  } finally {
    await worker.kill('SIGTERM')
  }

  const drain = startWorker(APP, env, ['--drain'])
  await drain.exited
  if (drain.failure) throw drain.failure
  const after = await readScores(db)
  await showTopTen()
  screen.keep()

  const differences = tally.differences(before, after)
  const summary = `${count(tally.visits)} visits and ${kills} SIGKILL${kills === 1 ? '' : 's'}`
  screen.say(
    differences.length === 0
      ? `\nExactly once: after ${summary}, all ${after.size} scores match what the generator sent.`
      : `\nMISMATCH after ${summary}:\n${differences.join('\n')}`,
  )
  return differences.length === 0
}
