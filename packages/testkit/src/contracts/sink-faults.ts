import { OncewardError, TransientError } from '@onceward/core'
import { messageOf } from '@onceward/core/internal'
import { ensure } from './rules.ts'
import type { SinkHarness } from './sink-harness.ts'

type Harness = SinkHarness<unknown>

/** Two batches of 3, so that the next batch is under way when a fault hits. */
const RECORDS_PER_ROUND = 6

/** For each step of recovery, the step at which an earlier fault must hit for it to have something to do. */
const IN_DOUBT: Readonly<Record<string, string>> = {
  'before recover': 'after deliver',
  'after recover': 'after deliver',
  'before sweep': 'after stage',
  'after sweep': 'after stage',
}

/** Calls `round` for each step that a clean run takes, with the steps at which to cause faults. */
async function atEachStep(
  harness: Harness,
  round: (steps: readonly string[]) => Promise<void>,
): Promise<void> {
  const taken = new Set<string>()
  harness.script.addGood(RECORDS_PER_ROUND)
  await harness.drain({ at: (step) => void taken.add(step) })
  await harness.checkDrained()
  for (const step of taken) {
    const steps = [IN_DOUBT[step] ?? [], step].flat()
    harness.script.addGood(RECORDS_PER_ROUND)
    harness.excuseLoss()
    await explaining(`with a fault ${steps.join(' and another ')}`, async () => {
      await round(steps)
      await harness.checkDrained()
    })
  }
  // An at-most-once output was allowed to lose the items so far, so check once more with no fault.
  harness.script.addGood(RECORDS_PER_ROUND)
  await harness.drain()
  await harness.checkDrained()
}

const explaining = (context: string, work: () => Promise<void>): Promise<void> =>
  work().catch((cause: unknown) => {
    throw new Error(`${context}, ${messageOf(cause)}`, { cause })
  })

export const survivesRetries = (harness: Harness): Promise<void> =>
  atEachStep(harness, async (steps) => {
    const armed = [...steps]
    await harness.drain({
      at(step) {
        if (step === armed[0]) throw new TransientError(`A fault ${armed.shift()}`)
      },
    })
    ensure(armed.length === 0, `the run never came to the point ${armed[0]}`)
  })

export const survivesCrashes = (harness: Harness): Promise<void> =>
  atEachStep(harness, async (steps) => {
    for (const step of steps) {
      await crash(harness, step)
      await harness.checkMidway()
    }
    // The next worker uses another batch size, so the repeated input is divided differently.
    await harness.drain({ maxRecords: 5 })
  })

/** Simulates a crash at the step `fatal`: from then on, every step throws, both before and after its work. */
async function crash(harness: Harness, fatal: string): Promise<void> {
  let dead = false
  const at = (step: string): void => {
    dead ||= step === fatal
    if (dead) throw new OncewardError('UNEXPECTED', `A crash ${fatal}`)
  }
  await harness.drain({ at }).catch((error: unknown) => {
    if (!dead) throw error
  })
  ensure(dead, `the run never came to the point ${fatal}`)
}

/** A worker freezes before each of `steps`, another does all the work, and then the first goes on. */
export const survivesTakeovers =
  (steps: readonly string[]) =>
  async (harness: Harness): Promise<void> => {
    for (const step of steps) {
      await explaining(`with a worker frozen ${step}`, async () => {
        harness.script.addGood(3)
        const { thaw, ended } = await freeze(harness, step)
        try {
          harness.script.addGood(2)
          await harness.drain({ maxRecords: 5 })
        } finally {
          thaw()
          await ended
        }
        // Another run sweeps away what the first worker staged after it went on.
        await harness.drain()
        await harness.checkDrained()
      })
    }
  }

async function freeze(harness: Harness, at: string): Promise<{ thaw(): void; ended: Promise<unknown> }> {
  let ended: Promise<unknown> = Promise.resolve()
  const frozen = new Promise<() => void>((resolve, reject) => {
    let armed = true
    const hold = (step: string): Promise<void> | undefined => {
      if (step !== at || !armed) return undefined
      armed = false
      return new Promise((thaw) => resolve(thaw))
    }
    // Once thawed, it may fail in any way.
    ended = harness
      .drain({ at: hold })
      .then(() => reject(new Error('the run never came to that point')), reject)
  })
  return { thaw: await frozen, ended }
}
