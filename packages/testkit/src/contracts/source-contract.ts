import type { Slice } from '@onceward/core/connector'
import { checkFunction, checkOptions } from '@onceward/core/internal'
import { ensure, ensureSame, type Rule, rulesOf, show, timeoutOf } from './rules.ts'
import { copyRecord, recordsOf, type SeenRecord, sizeOf } from './slices.ts'
import { after, type SourceContractOptions, SourceTrial } from './source-trial.ts'

const RECORDS = 12

type Trial = SourceTrial<unknown>

/** In two lots, so that an input which stores records in groups has several. */
async function fill(trial: Trial): Promise<SeenRecord[]> {
  await trial.append(RECORDS / 2)
  await trial.append(RECORDS / 2)
  return recordsOf(await trial.readAll())
}

const CHECKS: Record<string, (trial: Trial) => Promise<void>> = {
  async 'every record is read once'(trial) {
    await fill(trial)
    ensureSame((await trial.textsOf(await trial.readAll())).sort(), trial.appended.toSorted(), 'Decoding')
  },

  async 'a range has the same records however its reads are cut'(trial) {
    const whole = await fill(trial)
    for (const cut of [{ maxRecords: 1 }, { maxRecords: 5 }, { maxBytes: 1 }, { maxBytes: 40 }]) {
      for (const from of [trial.positions, trial.positions.toReversed()]) {
        ensureSame(recordsOf(await trial.readAll(cut, from)), whole, `Reading with ${show(cut)}`)
      }
    }
  },

  async 'a read ends at until, whatever has come since'(trial) {
    await fill(trial)
    const steps = await trial.readAll({ maxRecords: 1 })
    const expected = steps.map((_, index) => recordsOf(steps.slice(0, index + 1)))
    await trial.append(3)
    for (const [index, records] of expected.entries()) {
      const until = after(trial.positions, steps.slice(0, index + 1)).map(({ offset }) => offset)
      ensureSame(
        recordsOf(await trial.readAll({}, trial.positions, until)),
        records,
        `Reading until ${until}`,
      )
    }
  },

  async 'a read keeps to maxBytes, give or take a record of each partition'(trial) {
    const largest = Math.max(...(await fill(trial)).map(sizeOf))
    const slices = await trial.read(trial.positions, await trial.ends(), { maxBytes: largest })
    const bytes = recordsOf(slices).reduce((sum, record) => sum + sizeOf(record), 0)
    ensure(bytes <= largest * (1 + slices.length), `${bytes} bytes came for a maxBytes of ${largest}`)
  },

  async 'a new reader resumes from any committed position, and repeats what was only read'(trial) {
    const whole = await fill(trial)
    const committed: Slice[] = []
    for (;;) {
      await trial.restart()
      const rest = await trial.readAll({ maxRecords: 1 })
      ensureSame(
        recordsOf([...committed, ...rest]),
        whole,
        `Resuming at ${trial.positions.map(({ offset }) => offset)}`,
      )
      if (rest.length === 0) return
      // Each partition moves on by one record.
      const first = rest.filter(
        ({ next }, index) =>
          !rest
            .slice(0, index)
            .some((each) => each.next.topic === next.topic && each.next.partition === next.partition),
      )
      await trial.commit(first)
      committed.push(...first)
    }
  },

  async 'each cursor is a pass of its own, even after later reads'(trial) {
    await trial.append(RECORDS)
    const slices = await trial.readAll()
    const before = slices.map((slice) => recordsOf([slice]))
    await trial.append(RECORDS)
    await trial.readAll({}, after(trial.positions, slices))
    for (const [index, slice] of slices.entries()) {
      const seen: SeenRecord[] = []
      for (const cursor = slice.cursor(); seen.length <= slice.records && cursor.next(); ) {
        slice.cursor().next()
        seen.push(copyRecord(slice, cursor))
      }
      ensureSame(seen, before[index] ?? [], 'A later cursor')
    }
  },

  async 'waitForInput returns with and without input'(trial) {
    await trial.append(1)
    await trial.step('waitForInput() with input', trial.reader.waitForInput(trial.positions))
    const end = after(trial.positions, await trial.readAll())
    await trial.step('waitForInput() with no input', trial.reader.waitForInput(end))
  },

  async 'close ends pending calls'(trial) {
    await trial.append(1)
    const { reader, positions } = trial
    const end = after(positions, await trial.readAll())
    const requests = positions
      .map((position, index) => ({ position, until: end[index]?.offset ?? 0n, maxRecords: 1 }))
      .filter(({ position, until }) => position.offset < until)
    const pending = Promise.allSettled([
      reader.waitForInput(end),
      reader.ends(end),
      reader.read(requests, 1000),
    ])
    await trial.stop()
    await trial.step('A call that was pending at close()', pending)
  },
}

/** The rules that make a source replayable. Register each as a test. */
export function sourceContract<T>(options: SourceContractOptions<T>): Rule[] {
  checkOptions('sourceContract()', options, ['create', 'textOf', 'timeout'])
  checkFunction('create', options.create)
  checkFunction('textOf', options.textOf)
  const timeoutMs = timeoutOf(options)
  return rulesOf(
    CHECKS,
    async () => new SourceTrial(await options.create(), options.textOf, timeoutMs) as Trial,
  )
}
