import { inspect, isDeepStrictEqual } from 'node:util'
import type { Pipeline } from '@onceward/core'
import { checkFunction, checkInteger, checkOptions, messageOf } from '@onceward/core/internal'
import { uniformInt } from 'pure-rand/distribution/uniformInt'
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus'
import { type TestOptions, TestRun } from './test-run.ts'

/** The options of `checkUnderFaults()`. */
export interface FaultCheckOptions extends Omit<TestOptions, 'maxRecords' | 'maxCacheBytes'> {
  /** Sends the input and moves the clock. It is called once for each run. */
  scenario(run: TestRun): Promise<void>
  /** What must come out the same. By default, every output in any order, and which records are dead letters. */
  result?(run: TestRun): unknown
  /** How many runs have faults. Default 50. */
  readonly runs?: number
  /** The seed of the first run. Default 1. */
  readonly seed?: number
}

const MAX_CRASHES_PER_RUN = 20

const show = (value: unknown): string =>
  inspect(value, { depth: 12, sorted: true, maxArrayLength: null, maxStringLength: null })

function everything(run: TestRun): unknown {
  const sorted = (items: unknown[]): unknown[] =>
    items
      .map((item) => [show(item), item] as const)
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([, item]) => item)
  return {
    outputs: Object.fromEntries(run.outputNames.map((name) => [name, sorted(run.output(name))])),
    deadLetters: run.deadLetters
      .map(({ topic, partition, offset }) => `${topic}/${partition}@${offset}`)
      .sort(),
  }
}

/**
 * Plays a scenario once cleanly, and then under random crashes, batch sizes and cache sizes. Rejects, with the
 * seed, if a result differs: the pipeline then depends on how it is batched, or on something outside its state.
 */
export async function checkUnderFaults(
  pipeline: Pipeline,
  options: FaultCheckOptions,
): Promise<{ runs: number; crashes: number }> {
  checkOptions('checkUnderFaults()', options, [
    'scenario',
    'result',
    'runs',
    'seed',
    'partitions',
    'startTime',
    'lookups',
  ])
  const { scenario, result = everything, runs = 50, seed: firstSeed = 1, ...shared } = options
  checkFunction('scenario', scenario)
  checkInteger('runs', runs)
  const play = async (run: TestRun): Promise<unknown> => scenario(run).then(() => result(run))
  const expected = await play(new TestRun(pipeline, shared))

  let crashes = 0
  for (let seed = firstSeed; seed < firstSeed + runs; seed++) {
    const random = xoroshiro128plus(seed)
    // Neighbouring seeds begin with similar numbers, so those are skipped.
    for (let skipped = 0; skipped < 16; skipped++) random.next()
    const limits = {
      maxRecords: uniformInt(random, 1, 4) ** 2,
      maxCacheBytes: uniformInt(random, 0, 1) * 2 ** 25,
    }
    const run: TestRun = new TestRun(
      pipeline,
      { ...shared, ...limits },
      () => run.crashes < MAX_CRASHES_PER_RUN && uniformInt(random, 0, 9) === 0,
    )
    const where = (): string =>
      `With seed ${seed} (batches of up to ${limits.maxRecords} records, ${run.crashes} crashes)`
    const actual = await play(run).catch((cause: unknown) => {
      throw new Error(`${where()}, the pipeline fails: ${messageOf(cause)}`, { cause })
    })
    if (!isDeepStrictEqual(actual, expected)) {
      // Test runners show the difference between these two fields.
      throw Object.assign(new Error(`${where()}, the result differs from a clean run's`), {
        actual,
        expected,
        showDiff: true,
      })
    }
    crashes += run.crashes
  }
  return { runs, crashes }
}
