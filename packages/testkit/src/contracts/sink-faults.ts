import { OncewardError, TransientError } from '@onceward/core'
import { messageOf } from '@onceward/core/internal'
import { ensure } from './rules.ts'
import type { SinkTrial } from './sink-trial.ts'

type Trial = SinkTrial<unknown>

/** With batches of 3, the next batch is in the making when a fault hits. */
const RECORDS_PER_ROUND = 6

/** After one of these, recovery has something to do. */
const IN_DOUBT: Readonly<Record<string, string>> = {
  'before recover': 'after deliver',
  'after recover': 'after deliver',
  'before sweep': 'after stage',
  'after sweep': 'after stage',
}

/** Plays `round` for each step that a clean run takes. A step of recovery comes after one that needs it. */
async function atEachStep(trial: Trial, round: (steps: readonly string[]) => Promise<void>): Promise<void> {
  const taken = new Set<string>()
  trial.script.addGood(RECORDS_PER_ROUND)
  await trial.drain({ at: (step) => void taken.add(step) })
  await trial.checkDrained()
  for (const step of taken) {
    const steps = [IN_DOUBT[step] ?? [], step].flat()
    trial.script.addGood(RECORDS_PER_ROUND)
    trial.excuseLoss()
    await explaining(`with a fault ${steps.join(' and another ')}`, async () => {
      await round(steps)
      await trial.checkDrained()
    })
  }
  // An at-most-once output has been excused so far.
  trial.script.addGood(RECORDS_PER_ROUND)
  await trial.drain()
  await trial.checkDrained()
}

const explaining = (context: string, work: () => Promise<void>): Promise<void> =>
  work().catch((cause: unknown) => {
    throw new Error(`${context}, ${messageOf(cause)}`, { cause })
  })

export const survivesRetries = (trial: Trial): Promise<void> =>
  atEachStep(trial, async (steps) => {
    const armed = [...steps]
    await trial.drain({
      at(step) {
        if (step === armed[0]) throw new TransientError(`A fault ${armed.shift()}`)
      },
    })
    ensure(armed.length === 0, `the run never came to the point ${armed[0]}`)
  })

export const survivesCrashes = (trial: Trial): Promise<void> =>
  atEachStep(trial, async (steps) => {
    for (const step of steps) {
      await crash(trial, step)
      await trial.checkMidway()
    }
    // The next worker cuts its batches otherwise.
    await trial.drain({ maxRecords: 5 })
  })

/** From `fatal` on, no step of the worker begins, and none that has begun is seen to end. */
async function crash(trial: Trial, fatal: string): Promise<void> {
  let dead = false
  const at = (step: string): void => {
    dead ||= step === fatal
    if (dead) throw new OncewardError('UNEXPECTED', `A crash ${fatal}`)
  }
  await trial.drain({ at }).catch((error: unknown) => {
    if (!dead) throw error
  })
  ensure(dead, `the run never came to the point ${fatal}`)
}

/** A worker freezes before each of `steps`, another does all the work, and then the first goes on. */
export const survivesTakeovers =
  (steps: readonly string[]) =>
  async (trial: Trial): Promise<void> => {
    for (const step of steps) {
      await explaining(`with a worker frozen ${step}`, async () => {
        trial.script.addGood(3)
        const { thaw, ended } = await freeze(trial, step)
        try {
          trial.script.addGood(2)
          await trial.drain({ maxRecords: 5 })
        } finally {
          thaw()
          await ended
        }
        // This sweeps what the thawed worker staged.
        await trial.drain()
        await trial.checkDrained()
      })
    }
  }

async function freeze(trial: Trial, at: string): Promise<{ thaw(): void; ended: Promise<unknown> }> {
  let ended: Promise<unknown> = Promise.resolve()
  const frozen = new Promise<() => void>((resolve, reject) => {
    let armed = true
    const hold = (step: string): Promise<void> | undefined => {
      if (step !== at || !armed) return undefined
      armed = false
      return new Promise((thaw) => resolve(thaw))
    }
    // Once thawed, it may fail in any way.
    ended = trial
      .drain({ at: hold })
      .then(() => reject(new Error('the run never came to that point')), reject)
  })
  return { thaw: await frozen, ended }
}
