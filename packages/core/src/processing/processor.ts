// Takes a batch through the operators, as often as it takes to get a result without bad records.
//
// A *pass* is one trip through the operators (pass/pass.ts). A pass that a bad record has spoiled is reverted and
// repeated here. A *round* is one call of `process` or `reprocess`, followed by a try to commit. If an output refuses
// rows, the committer rolls back and asks for another round, with what the outputs have found.
//
// The invariant: the state cache holds the effects of all committed batches, and of at most two more: the one whose
// commit is in flight, and the one being processed. Nothing here writes to the store.

import { flowInto } from '../graph/flow.ts'
import type { Graph } from '../graph/graph.ts'
import type { AnyOperator } from '../graph/operator.ts'
import type { InputBatch } from '../pass/input-batch.ts'
import { Pass } from '../pass/pass.ts'
import type { RecordFailure } from '../pass/record-failure.ts'
import { RecordIndex } from '../pass/record-index.ts'
import { Timeline } from '../pass/timeline.ts'
import type { Clock } from '../ports/clock.ts'
import type { UntrustedTimes } from '../ports/commit.ts'
import type { Logger } from '../ports/logger.ts'
import { locate, type OncewardError } from '../shared/errors.ts'
import { Yielder } from '../shared/yielder.ts'
import type { CommittedState } from '../state/committed/committed-state.ts'
import { StateCache } from '../state/state-cache.ts'
import type { ProcessedBatch, ReadBatch, WakeSchedule } from './batch.ts'
import { BatchWarnings } from './batch-warnings.ts'
import { badRecordError, deadLettersOf } from './dead-letters.ts'
import type { Screening } from './refusals.ts'
import { runPass } from './run-pass.ts'
import { type Endpoints, Wiring } from './wiring.ts'

/** What screening a batch has found: refused records, or else a refused result, or else nothing. */
export interface ScreenResult {
  readonly screening?: Screening
  /** In a stepwise pass, an output in which a key's results have collided with each other. */
  readonly colliding?: number
  readonly badResult?: OncewardError | undefined
}

/** What the processor needs of its worker. */
export interface ProcessorContext {
  readonly graph: Graph
  readonly endpoints: Endpoints
  readonly stored: CommittedState
  readonly logger: Logger
  readonly settings: {
    readonly name: string
    readonly clock: Clock
    readonly onBadRecord: 'stop' | 'dead-letter'
    readonly maxCacheBytes: number
    readonly maxRecordBytes: number
  }
  readonly scope: {
    readonly signal: AbortSignal
    withDeadline<T>(phase: 'process', work: Promise<T>): Promise<T>
    yieldToIo(): Promise<void>
  }
  readonly tracer: { phase<T>(name: 'process', batch: InputBatch, work: () => Promise<T>): Promise<T> }
}

/** What the passes over one batch have in common. */
interface PassesShare {
  readonly state: StateCache
  readonly records: RecordIndex
  readonly yielder: Yielder
}

interface PassResult extends Pick<ProcessedBatch, 'pass' | 'outputs' | 'untrustedTimes'> {
  readonly timeline: Timeline
  /** By operator. */
  readonly warnings: ReadonlyMap<string, string>
  /** The origin of each late item, and the operator that dropped it, if one did. */
  readonly late: readonly number[]
  readonly dropping: readonly (string | undefined)[]
}

/** A round looks for this many refusals, and this many more for each that the last round has confirmed. */
const SCREEN_STEP = 16

/**
 * A running result may break a table's rule in the middle of a batch, and satisfy it again by the end. If some table
 * has such rules, every batch gets a stepwise trial as a precaution. `needsUsual` says that the batch must be
 * processed in the usual way first, since that table's rows may refer to the rows of an earlier output.
 */
function precautionFor({ writers }: Endpoints): { readonly needsUsual: boolean } | undefined {
  const folded = [...writers].filter(([node]) => flowInto(node).folded)
  const last = folded.findLastIndex(([node, { checksValues }]) => checksValues && flowInto(node).running)
  return last < 0 ? undefined : { needsUsual: last > 0 }
}

/** Runs the operators over batches, one batch at a time, and before that batch's transaction begins. */
export class Processor {
  /** At first it asks for a batch at once, since only a batch finds out which stored timers are due. */
  schedule: WakeSchedule
  /** Resolves when the commit in flight has ended, whether it went through or not. */
  committing: Promise<unknown> = Promise.resolve()
  readonly #context: ProcessorContext
  readonly #emptyCache: () => StateCache
  readonly #warnings: BatchWarnings
  readonly #operators: readonly AnyOperator[]
  readonly #precaution: ReturnType<typeof precautionFor>
  #state: StateCache
  /** The batch whose changes are the latest in the cache, unless another has begun since. */
  #latest: ProcessedBatch | undefined

  constructor(context: ProcessorContext) {
    const { graph, settings, stored } = context
    this.#context = context
    this.#warnings = new BatchWarnings(settings.name, settings.clock, context.logger)
    this.#operators = graph.operators.map(({ operator }) => operator)
    this.#precaution = precautionFor(context.endpoints)
    const { maxCacheBytes: maxBytes } = settings
    this.#emptyCache = () => new StateCache({ stored, maxBytes, committing: () => this.committing })
    this.#state = this.#emptyCache()
    const wakeAt = graph.signatures.length > 0 ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY
    this.schedule = { wakeAt, drainUntil: Number.NEGATIVE_INFINITY }
  }

  /** Builds on the state that the previous call left, whether or not that has been committed yet. */
  async process(input: ReadBatch): Promise<ProcessedBatch> {
    const { search } = input.badRecords
    const state = this.#state
    state.trim()
    // The batch before has been processed again, so what this one gave on top of it is out of date.
    if (search.isOn && !search.cause) search.reset()
    if (!this.#precaution || !this.#keepsLetters(input) || input.parts.length === 0 || search.hasBegun)
      return this.#process(input)
    const usual = this.#precaution.needsUsual ? await this.#process(input) : undefined
    if (usual) state.unseal()
    search.beginAsPrecaution(usual)
    return this.#process(input, usual)
  }

  /** Processes a batch again in the light of its screening, or throws if nothing is left to try. No commit may be in flight. */
  reprocess(
    batch: ProcessedBatch,
    { screening, colliding, badResult }: ScreenResult,
  ): Promise<ProcessedBatch> {
    const { input, outputs, trial } = batch
    const { badRecords } = input
    if (screening) {
      const { label, origins } = outputs[screening.output] as ProcessedBatch['outputs'][number]
      for (const { index, error } of screening.rejected.slice(0, 1)) {
        const refusal = this.#refuse(input, origins[index] as number, {
          stage: 'output',
          operator: label,
          error,
        })
        if (refusal) throw refusal
      }
      badRecords.refusals.learn(outputs, screening)
    } else if (colliding !== undefined) {
      badRecords.search.colliding.add(colliding)
    } else if (badResult && trial !== 'unsure') {
      if (input.parts.length === 0 || !badRecords.search.widen(this.#operators, badResult, batch))
        throw badResult
      badRecords.resume()
    } else if (trial === 'unsure') {
      badRecords.refusals.learn(outputs, undefined)
    } else if (trial === 'stepwise') {
      badRecords.conclude(batch.bad)
      badRecords.search.end()
    }
    if (this.#latest === batch) this.#state.unseal()
    else this.dropState()
    return this.#process(input, batch)
  }

  /** Forgets what has been processed and not committed. No commit may be in flight. */
  dropState(): void {
    // A new cache, not a cleared one: a pass that ran out of time may still be using the old.
    this.#state.close()
    this.#state = this.#emptyCache()
  }

  /** The attempt is over. */
  close(): void {
    this.#state.close()
  }

  #process(input: ReadBatch, before?: ProcessedBatch): Promise<ProcessedBatch> {
    const { graph, scope, tracer } = this.#context
    const cache = this.#state
    this.#latest = undefined
    return tracer.phase('process', input, async () => {
      // The rounds of one batch must all see the same values, or they might never agree.
      if (!before) await this.#refreshBroadcasts()
      for (const node of graph.sources) {
        const slices = input.parts.filter((part) => part.node === node).map(({ slice }) => slice)
        const preparing = slices.length > 0 && node.source.prepare?.(slices)
        if (preparing) await scope.withDeadline('process', preparing)
      }
      const batch = await scope.withDeadline('process', this.#passUntilClean(input, cache, before))
      this.schedule = batch.schedule
      this.#latest = batch
      return batch
    })
  }

  /** A load that outlasts its deadline is dropped, so a value never changes in the middle of a batch. */
  async #refreshBroadcasts(): Promise<void> {
    const { graph, scope, settings, logger } = this.#context
    for (const broadcast of graph.broadcasts) {
      const install = await scope.withDeadline('process', broadcast.fetch(settings.clock.now(), logger))
      install()
    }
  }

  async #passUntilClean(
    input: ReadBatch,
    state: StateCache,
    before?: ProcessedBatch,
  ): Promise<ProcessedBatch> {
    const { clock } = this.#context.settings
    const { stored } = this.#context
    const { badRecords } = input
    const started = clock.elapsed()
    const shared = {
      state,
      records: new RecordIndex(input),
      yielder: new Yielder(clock, () => this.#context.scope.yieldToIo()),
    }
    badRecords.reopen()
    for (let mayDropStale = true; ; ) {
      const run = await this.#pass(input, shared)
      const { pass, outputs, timeline } = run
      const stale = pass.spoiled ? undefined : badRecords.refusals.staleOutput(outputs)
      if (pass.spoiled) badRecords.noteSpoiled(pass)
      // One output at a time, since the records that come back for it would outdate what the others have found.
      else if (stale !== undefined && mayDropStale) {
        badRecords.refusals.reopen(outputs, stale)
        badRecords.reopen()
        mayDropStale = false
      } else {
        const { guesses } = badRecords.refusals
        const trial =
          stale !== undefined || guesses > 0 ? 'unsure' : badRecords.search.isOn ? 'stepwise' : undefined
        if (!trial) this.#warn(run)
        const changes = state.seal(pass)
        const writes = trial ? [] : await stored.pack(changes)
        const expiry = stored.expiryAt(pass.time)
        timeline.wake(Math.min(state.nextDue('batch'), expiry.next))
        timeline.wakeForWatermark(state.nextDue('event'))
        const bad = new Map([...badRecords.excluded, ...pass.undone])
        return {
          input,
          trial,
          screenLimit: guesses + SCREEN_STEP * (1 + Math.max(0, before ? bad.size - before.bad.size : 0)),
          bad,
          untrustedTimes: run.untrustedTimes,
          pass,
          outputs,
          state: writes,
          changedKeys: Object.fromEntries(changes.map(({ table, count }) => [table, count])),
          expiresState: expiry.isDue,
          deadLetters: deadLettersOf(input, bad),
          lateRecords: run.late.length,
          watermark: timeline.watermark,
          schedule: timeline,
          processMs: clock.elapsed() - started,
        }
      }
      state.revert()
    }
  }

  async #pass(input: ReadBatch, { state, records, yielder }: PassesShare): Promise<PassResult> {
    const { settings, graph, endpoints, scope } = this.#context
    const pass = new Pass({
      time: input.info.time,
      badRecords: input.badRecords,
      isReplay: input.letters !== undefined,
      refuse: (origin, failure) => this.#refuse(input, origin, failure),
      yielder,
    })
    const timeline = new Timeline(pass.time)
    const dropping: (string | undefined)[] = []
    const late = pass.trackOrigins((count) => void dropping.splice(count))
    const untrustedTimes = new Map<string, UntrustedTimes>()
    const warnings = new Map<string, string>()
    const wiring = new Wiring(graph, endpoints, {
      pass,
      state,
      timeline,
      batch: input,
      records,
      signal: scope.signal,
      keepsLetters: settings.onBadRecord === 'dead-letter',
      countLate(droppedBy) {
        late.push(pass.origin)
        dropping.push(droppedBy)
      },
      warnAt: (label, message) => void warnings.set(label, message),
      noteUntrustedAt: (label, { items, cause }) =>
        void untrustedTimes.set(label, { items: items + (untrustedTimes.get(label)?.items ?? 0), cause }),
    })
    await runPass({ pass, batch: input, wiring, timeline, maxRecordBytes: settings.maxRecordBytes })
    return { pass, timeline, outputs: wiring.outputs, late, dropping, untrustedTimes, warnings }
  }

  #warn({ dropping, untrustedTimes, warnings }: PassResult): void {
    for (const [operator, message] of warnings) this.#warnings.warn(operator, message)
    for (const operator of new Set(dropping)) if (operator !== undefined) this.#warnings.dropsLate(operator)
    for (const [operator, times] of untrustedTimes) this.#warnings.distrusts(operator, times)
  }

  #keepsLetters({ letters }: ReadBatch): boolean {
    return this.#context.settings.onBadRecord === 'dead-letter' || letters !== undefined
  }

  #refuse(input: ReadBatch, origin: number, failure: RecordFailure): OncewardError | undefined {
    if (this.#keepsLetters(input)) return undefined
    const error = badRecordError(input, origin, failure)
    const { cause } = input.badRecords.search
    return cause ? locate(cause, error.where) : error
  }
}
