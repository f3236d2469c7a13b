import type { Attempt } from '../engine/attempt.ts'
import type { OncewardError } from '../errors.ts'
import type { RecordCursor } from '../ports/source.ts'
import type { Lease } from '../ports/store.ts'
import { StateCache } from '../state/state-cache.ts'
import type { StateSource } from '../state/state-table.ts'
import type { BatchPart, ProcessedBatch, ReadBatch } from './batch.ts'
import { badRecordError, deadLettersOf } from './dead-letters.ts'
import { LateWarnings } from './late-warnings.ts'
import { Pass } from './pass.ts'
import { RecordIndex } from './record-index.ts'
import { Timeline } from './timeline.ts'
import { Turns } from './turns.ts'
import type { Verdict } from './verdicts.ts'
import { type Endpoints, type Entry, Wiring } from './wiring.ts'

/** When a batch is needed even with no input. */
export type Agenda = Pick<Timeline, 'wakeAt' | 'drainUntil'>

/** Runs the operators over batches, one batch at a time, with no transaction open. */
export class Processor {
  /** Stored timers are unknown until a first batch has looked. */
  agenda: Agenda
  /** Settles when the commit in flight has, one way or the other. */
  committing: Promise<unknown> = Promise.resolve()
  readonly #attempt: Attempt
  readonly #endpoints: Endpoints
  readonly #emptyCache: () => StateCache
  readonly #lateWarnings: LateWarnings
  #state: StateCache

  constructor(attempt: Attempt, lease: Lease, endpoints: Endpoints) {
    this.#attempt = attempt
    this.#endpoints = endpoints
    this.#lateWarnings = new LateWarnings(attempt.settings.name, attempt.settings.clock, attempt.logger)
    const source: StateSource = {
      loadState: (operator, keys) => lease.loadState(operator, keys),
      loadAll: (operator) => lease.loadAll(operator, attempt.graph.keysOf(operator)),
      loadDue: (operator, time, limit) =>
        this.committing.then(() => lease.loadDue(operator, time, limit, attempt.graph.keysOf(operator))),
    }
    this.#emptyCache = () => new StateCache(source, attempt.settings.maxCacheBytes)
    this.#state = new StateCache(source, attempt.settings.maxCacheBytes, lease.emptyTables)
    const wakeAt = attempt.graph.signatures.length > 0 ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY
    this.agenda = { wakeAt, drainUntil: Number.NEGATIVE_INFINITY }
  }

  /** Builds on the state that the previous call left, whether or not that has been committed yet. */
  process(input: ReadBatch): Promise<ProcessedBatch> {
    return this.#attempt.tracer.phase('process', input, () => this.#process(input))
  }

  async #process(input: ReadBatch): Promise<ProcessedBatch> {
    const cache = this.#state
    await this.#attempt.refreshBroadcasts()
    for (const node of this.#attempt.graph.sources) {
      const slices = input.parts.filter((part) => part.node === node).map(({ slice }) => slice)
      const preparing = slices.length > 0 && node.source.prepare?.(slices)
      if (preparing) await this.#attempt.withDeadline('process', preparing)
    }
    const batch = await this.#attempt.withDeadline('process', this.#passUntilClean(input, cache))
    this.agenda = batch.agenda
    return batch
  }

  /** Processes a batch again without the records that an output rejected. No commit may be in flight. */
  reprocess(input: ReadBatch, rejected: ReadonlyMap<number, Verdict>): Promise<ProcessedBatch> {
    for (const [origin, verdict] of rejected) {
      const refusal = this.#refuse(input, origin, verdict)
      if (refusal) throw refusal
      input.verdicts.reject(origin, verdict)
    }
    this.dropState()
    return this.process(input)
  }

  /** Forgets what has been processed and not committed. No commit may be in flight. */
  dropState(): void {
    // A new cache, not a cleared one: a pass that ran out of time may still be using the old.
    this.#state = this.#emptyCache()
  }

  async #passUntilClean(input: ReadBatch, state: StateCache): Promise<ProcessedBatch> {
    const { settings, graph, signal } = this.#attempt
    const started = settings.clock.elapsed()
    const records = new RecordIndex(input.parts)
    const turns = new Turns(settings.clock, () => this.#attempt.pause())
    state.trim()
    input.verdicts.reopen()
    for (let round = 1; ; round++) {
      const pass = new Pass({
        time: input.info.time,
        verdicts: input.verdicts,
        round,
        refuse: (origin, verdict) => this.#refuse(input, origin, verdict),
        turns,
      })
      const timeline = new Timeline(pass.time)
      const late = pass.trackOrigins(() => {})
      const dropping = new Set<string>()
      const countLate = (droppedBy: string | undefined): void => {
        late.push(pass.origin)
        if (droppedBy !== undefined) dropping.add(droppedBy)
      }
      const wiring = new Wiring(graph, this.#endpoints, {
        pass,
        state,
        timeline,
        batch: input,
        records,
        signal,
        countLate,
      })
      await this.#run(pass, input, wiring, turns)
      if (pass.spoiled) {
        state.revert()
        continue
      }
      for (const operator of dropping) this.#lateWarnings.warnOf(operator)
      const changes = state.seal(pass)
      timeline.wake(state.nextDue('batch'))
      timeline.wakeForWatermark(state.nextDue('event'))
      return {
        input,
        pass,
        outputs: wiring.outputs,
        state: changes,
        deadLetters: deadLettersOf(input, new Map([...input.verdicts.excluded, ...pass.undone])),
        lateRecords: late.length,
        watermark: timeline.watermark,
        agenda: timeline,
        processMs: settings.clock.elapsed() - started,
      }
    }
  }

  async #run(pass: Pass, input: ReadBatch, wiring: Wiring, turns: Turns): Promise<void> {
    for (const step of wiring.steps) await step.prepare?.()
    const entries = new Map(this.#attempt.graph.sources.map((node) => [node, wiring.entryOf(node)]))
    pass.origin = -1
    for (const part of input.parts) {
      const cursor = part.slice.cursor()
      pass.record = cursor
      const entry = entries.get(part.node) as Entry
      while (this.#pushTurn(pass, part, cursor, entry, turns)) await turns.next()
    }
    pass.endRecords()
    for (const step of wiring.steps) await step.finish?.()
    for (const step of wiring.steps) step.conclude?.()
  }

  /** The per-record loop. Returns false when the cursor has run out. */
  #pushTurn(
    pass: Pass,
    { node, range }: BatchPart,
    cursor: RecordCursor,
    { decode, emit }: Entry,
    turns: Turns,
  ): boolean {
    // The limit is for input. What comes through the shuffle has passed it once.
    const maxRecordBytes = node.isShuffle ? Number.MAX_SAFE_INTEGER : this.#attempt.settings.maxRecordBytes
    while (cursor.next()) {
      const origin = pass.origin + 1
      if (pass.begin(origin)) {
        try {
          pass.at = node.label
          pass.stage = 'decode'
          const size = cursor.valueEnd - cursor.valueStart + cursor.keyEnd - cursor.keyStart
          if (size > maxRecordBytes) throw new Error(`${size} bytes, over the limit of ${maxRecordBytes}`)
          const item = decode(cursor, range)
          pass.stage = 'process'
          emit(item)
        } catch (error) {
          pass.fail(error)
        }
      }
      if (turns.isOver()) return true
    }
    return false
  }

  #refuse(input: ReadBatch, origin: number, verdict: Verdict): OncewardError | undefined {
    const stops = this.#attempt.settings.onBadRecord === 'stop' && !input.letters
    return stops ? badRecordError(input, origin, verdict) : undefined
  }
}
