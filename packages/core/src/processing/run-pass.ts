import type { Step } from '../graph/step.ts'
import type { BatchPart } from '../pass/input-batch.ts'
import { LAST_TICK, momentOf } from '../pass/moments.ts'
import type { Pass } from '../pass/pass.ts'
import { RecordWalk } from '../pass/record-index.ts'
import type { Timeline } from '../pass/timeline.ts'
import type { ReadBatch } from './batch.ts'
import type { SourceInlet, WiredStep, Wiring } from './wiring.ts'

export interface PassParts {
  readonly pass: Pass
  readonly batch: ReadBatch
  readonly wiring: Wiring
  readonly timeline: Timeline
  readonly maxRecordBytes: number
}

/** Puts the records of a batch through the steps, and then ends each step. */
export async function runPass(parts: PassParts): Promise<void> {
  const { pass, wiring, timeline } = parts
  const steps: Step<unknown, unknown>[] = [...wiring.beforeTime, ...wiring.afterTime].map(({ step }) => step)
  for (const step of steps) await step.prepare?.()

  const flushEach = async (wired: readonly WiredStep[]): Promise<void> => {
    for (const { step, isBehindBatch } of wired) {
      pass.isBehindBatch = isBehindBatch && pass.isEnding
      if (step.flush) await step.flush()
      if (!pass.isEnding) continue
      pass.isBehindBatch = true
      await step.finish?.()
    }
  }
  /** Event time is known only when the steps that assign it have caught up. */
  const flush = async (untilTick: number): Promise<void> => {
    pass.record = undefined
    await flushEach(wiring.beforeTime)
    timeline.advance(untilTick)
    await flushEach(wiring.afterTime)
  }

  const records = new RecordPusher(parts)
  for (let pause = records.pushMany(); pause !== 'end'; pause = records.pushMany()) {
    if (pause === 'suspect') {
      const tickBefore = momentOf(records.origin) - 1
      await flush(tickBefore)
      pass.isolate(records.origin)
      records.pushCurrent()
      await flush(tickBefore)
      pass.endIsolation()
    }
    if (pause === 'yield' || pass.yielder.isDue()) await pass.yielder.yield()
  }
  pass.isEnding = true
  await flush(LAST_TICK)
  for (const step of steps) step.conclude?.()
}

/** The per-record loop. */
class RecordPusher {
  readonly #parts: PassParts
  readonly #walk: RecordWalk
  readonly #entries: ReadonlyMap<BatchPart['node'], SourceInlet>
  readonly #checksEach: boolean
  #part: BatchPart | undefined
  #entry!: SourceInlet
  #maxBytes = 0

  constructor(parts: PassParts) {
    const { batch, wiring } = parts
    this.#parts = parts
    this.#walk = new RecordWalk(batch)
    const nodes = new Set(batch.parts.map(({ node }) => node))
    this.#entries = new Map([...nodes].map((node) => [node, wiring.entryOf(node)]))
    this.#checksEach = batch.badRecords.hasAny
  }

  get origin(): number {
    return this.#walk.origin
  }

  /** Pushes records until it is time to yield, or until it meets a suspect, which it leaves to the caller. */
  pushMany(): 'yield' | 'suspect' | 'end' {
    const walk = this.#walk
    const { yielder } = this.#parts.pass
    const { excluded, suspects, isolatesAll } = this.#parts.batch.badRecords
    while (walk.next()) {
      if (this.#checksEach) {
        if (excluded.has(walk.origin)) continue
        if (isolatesAll || suspects.has(walk.origin)) return 'suspect'
      }
      this.pushCurrent()
      if (yielder.isDue()) return 'yield'
    }
    return 'end'
  }

  pushCurrent(): void {
    const { pass } = this.#parts
    const { part, cursor, origin } = this.#walk
    if (part !== this.#part) this.#enter(part)
    const { decode, emit } = this.#entry
    pass.begin(origin)
    pass.record = cursor
    try {
      pass.at = part.node.label
      pass.stage = 'decode'
      const size = cursor.valueEnd - cursor.valueStart + cursor.keyEnd - cursor.keyStart
      if (size > this.#maxBytes) throw new Error(`${size} bytes, over the limit of ${this.#maxBytes}`)
      const item = decode(cursor, part.range)
      pass.stage = 'process'
      emit(item)
    } catch (error) {
      pass.fail(error)
    }
  }

  #enter(part: BatchPart): void {
    this.#part = part
    this.#entry = this.#entries.get(part.node) as SourceInlet
    // The limit is for input. What comes through the shuffle has passed it once.
    this.#maxBytes = part.node.isShuffle ? Number.MAX_SAFE_INTEGER : this.#parts.maxRecordBytes
  }
}
