import type { Slice } from '@onceward/core/connector'
import { checkFunction, checkOptions } from '@onceward/core/internal'
import { ensure, ensureSame, type Rule, rulesOf, show, timeoutOf } from './rules.ts'
import { copyRecord, recordsOf, type SeenRecord, sizeOf } from './slices.ts'
import { after, type SourceContractOptions, SourceHarness } from './source-harness.ts'

const RECORDS = 12

type Harness = SourceHarness<unknown>

/** Appends records in two calls, so that an input which stores records in groups has several. Returns them as read. */
async function fill(harness: Harness): Promise<SeenRecord[]> {
  await harness.append(RECORDS / 2)
  await harness.append(RECORDS / 2)
  return recordsOf(await harness.readAll())
}

const CHECKS: Record<string, (harness: Harness) => Promise<void>> = {
  async 'every record is read once'(harness) {
    await fill(harness)
    ensureSame(
      (await harness.textsOf(await harness.readAll())).sort(),
      harness.appended.toSorted(),
      'Decoding',
    )
  },

  async 'a range has the same records however its reads are cut'(harness) {
    const whole = await fill(harness)
    for (const cut of [{ maxRecords: 1 }, { maxRecords: 5 }, { maxBytes: 1 }, { maxBytes: 40 }]) {
      for (const from of [harness.positions, harness.positions.toReversed()]) {
        ensureSame(recordsOf(await harness.readAll(cut, from)), whole, `Reading with ${show(cut)}`)
      }
    }
  },

  async 'a read ends at until, whatever has come since'(harness) {
    await fill(harness)
    const steps = await harness.readAll({ maxRecords: 1 })
    const expected = steps.map((_, index) => recordsOf(steps.slice(0, index + 1)))
    await harness.append(3)
    for (const [index, records] of expected.entries()) {
      const until = after(harness.positions, steps.slice(0, index + 1)).map(({ offset }) => offset)
      ensureSame(
        recordsOf(await harness.readAll({}, harness.positions, until)),
        records,
        `Reading until ${until}`,
      )
    }
  },

  async 'a read keeps to maxBytes, give or take a record of each partition'(harness) {
    const largest = Math.max(...(await fill(harness)).map(sizeOf))
    const slices = await harness.read(harness.positions, await harness.ends(), { maxBytes: largest })
    const bytes = recordsOf(slices).reduce((sum, record) => sum + sizeOf(record), 0)
    ensure(bytes <= largest * (1 + slices.length), `${bytes} bytes came for a maxBytes of ${largest}`)
  },

  async 'a new reader resumes from any committed position, and repeats what was only read'(harness) {
    const whole = await fill(harness)
    const committed: Slice[] = []
    for (;;) {
      await harness.restart()
      const rest = await harness.readAll({ maxRecords: 1 })
      ensureSame(
        recordsOf([...committed, ...rest]),
        whole,
        `Resuming at ${harness.positions.map(({ offset }) => offset)}`,
      )
      if (rest.length === 0) return
      // Each partition moves on by one record.
      const first = rest.filter(
        ({ next }, index) =>
          !rest
            .slice(0, index)
            .some((each) => each.next.topic === next.topic && each.next.partition === next.partition),
      )
      await harness.commit(first)
      committed.push(...first)
    }
  },

  async 'each cursor is a pass of its own, even after later reads'(harness) {
    await harness.append(RECORDS)
    const slices = await harness.readAll()
    const before = slices.map((slice) => recordsOf([slice]))
    await harness.append(RECORDS)
    await harness.readAll({}, after(harness.positions, slices))
    for (const [index, slice] of slices.entries()) {
      const seen: SeenRecord[] = []
      for (const cursor = slice.cursor(); seen.length <= slice.records && cursor.next(); ) {
        slice.cursor().next()
        seen.push(copyRecord(slice, cursor))
      }
      ensureSame(seen, before[index] ?? [], 'A later cursor')
    }
  },

  async 'waitForInput returns with and without input'(harness) {
    await harness.append(1)
    await harness.step('waitForInput() with input', harness.reader.waitForInput(harness.positions))
    const end = after(harness.positions, await harness.readAll())
    await harness.step('waitForInput() with no input', harness.reader.waitForInput(end))
  },

  async 'close ends pending calls'(harness) {
    await harness.append(1)
    const { reader, positions } = harness
    const end = after(positions, await harness.readAll())
    const requests = positions
      .map((position, index) => ({ position, until: end[index]?.offset ?? 0n, maxRecords: 1 }))
      .filter(({ position, until }) => position.offset < until)
    const pending = Promise.allSettled([
      reader.waitForInput(end),
      reader.ends(end),
      reader.read(requests, 1000),
    ])
    await harness.stop()
    await harness.step('A call that was pending at close()', pending)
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
    async () => new SourceHarness(await options.create(), options.textOf, timeoutMs) as Harness,
  )
}
