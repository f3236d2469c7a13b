import type { Attempt } from '../engine/attempt.ts'
import { locate, type OncewardError } from '../errors.ts'
import { flowInto } from '../graph/flow.ts'
import type { AnyOperator, UntrustedTimes } from '../graph/operator.ts'
import type { Lease } from '../ports/store.ts'
import { StateCache } from '../state/state-cache.ts'
import type { StateSource } from '../state/state-table.ts'
import type { ProcessedBatch, ReadBatch } from './batch.ts'
import { BatchWarnings } from './batch-warnings.ts'
import { badRecordError, deadLettersOf } from './dead-letters.ts'
import { Pass } from './pass.ts'
import { RecordIndex } from './record-index.ts'
import type { Screening } from './refusals.ts'
import { runPass } from './run-pass.ts'
import { Timeline } from './timeline.ts'
import { Turns } from './turns.ts'
import type { Verdict } from './verdict.ts'
import { type Endpoints, Wiring } from './wiring.ts'

/** What screening a batch has found: refused records, or else a refused result, or else nothing. */
export interface Findings {
  readonly screening?: Screening
  /** In a stepwise pass, an output in which a key's results have collided with each other. */
  readonly colliding?: number
  readonly badResult?: OncewardError | undefined
}

/** What the passes over one batch have in common. */
interface PassesShare {
  readonly state: StateCache
  readonly records: RecordIndex
  readonly turns: Turns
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

/** When a batch is needed even with no input. */
export type Agenda = Pick<Timeline, 'wakeAt' | 'drainUntil'>

/** Set if a table has rules that a running result may break in the middle of a batch, so that every batch is searched. */
function precautionFor({ writers }: Endpoints): { readonly needsUsual: boolean } | undefined {
  const folded = [...writers].filter(([node]) => flowInto(node).folded)
  const last = folded.findLastIndex(([node, { checksValues }]) => checksValues && flowInto(node).running)
  // What is written before such a table may be what its rows refer to.
  return last < 0 ? undefined : { needsUsual: last > 0 }
}

/** Runs the operators over batches, one batch at a time, with no transaction open. */
export class Processor {
  /** Stored timers are unknown until a first batch has looked. */
  agenda: Agenda
  /** Settles when the commit in flight has, one way or the other. */
  committing: Promise<unknown> = Promise.resolve()
  readonly #attempt: Attempt
  readonly #endpoints: Endpoints
  readonly #emptyCache: () => StateCache
  readonly #warnings: BatchWarnings
  readonly #operators: readonly AnyOperator[]
  readonly #precaution: ReturnType<typeof precautionFor>
  #state: StateCache
  /** The batch whose changes are the latest in the cache, unless another has begun since. */
  #latest: ProcessedBatch | undefined

  constructor(attempt: Attempt, lease: Lease, endpoints: Endpoints) {
    this.#attempt = attempt
    this.#endpoints = endpoints
    this.#warnings = new BatchWarnings(attempt.settings.name, attempt.settings.clock, attempt.logger)
    this.#operators = attempt.graph.operators.map(({ operator }) => operator)
    this.#precaution = precautionFor(endpoints)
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
  async process(input: ReadBatch): Promise<ProcessedBatch> {
    const { search } = input.verdicts
    const state = this.#state
    state.trim()
    if (!this.#precaution || !this.#keepsLetters(input) || input.parts.length === 0 || search.hasBegun)
      return this.#process(input)
    const usual = this.#precaution.needsUsual ? await this.#process(input) : undefined
    if (usual) state.unseal()
    search.beginAsPrecaution(usual)
    return this.#process(input, usual)
  }

  /** Processes a batch again in the light of its screening, or throws if nothing is left to try. No commit may be in flight. */
  reprocess(batch: ProcessedBatch, { screening, colliding, badResult }: Findings): Promise<ProcessedBatch> {
    const { input, outputs, trial } = batch
    const { verdicts } = input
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
      verdicts.refusals.learn(outputs, screening)
    } else if (colliding !== undefined) {
      verdicts.search.colliding.add(colliding)
    } else if (badResult && trial !== 'unsure') {
      if (input.parts.length === 0 || !verdicts.search.widen(this.#operators, badResult, batch))
        throw badResult
      verdicts.resume()
    } else if (trial === 'unsure') {
      verdicts.refusals.learn(outputs, undefined)
    } else if (trial === 'stepwise') {
      verdicts.conclude(batch.bad)
      verdicts.search.end()
    }
    if (this.#latest === batch) this.#state.unseal()
    else this.dropState()
    return this.#process(input, batch)
  }

  /** Forgets what has been processed and not committed. No commit may be in flight. */
  dropState(): void {
    // A new cache, not a cleared one: a pass that ran out of time may still be using the old.
    this.#state = this.#emptyCache()
  }

  #process(input: ReadBatch, before?: ProcessedBatch): Promise<ProcessedBatch> {
    const attempt = this.#attempt
    const cache = this.#state
    this.#latest = undefined
    return attempt.tracer.phase('process', input, async () => {
      // The rounds of one batch must all see the same values, or they might never agree.
      if (!before) await attempt.refreshBroadcasts()
      for (const node of attempt.graph.sources) {
        const slices = input.parts.filter((part) => part.node === node).map(({ slice }) => slice)
        const preparing = slices.length > 0 && node.source.prepare?.(slices)
        if (preparing) await attempt.withDeadline('process', preparing)
      }
      const batch = await attempt.withDeadline('process', this.#passUntilClean(input, cache, before))
      this.agenda = batch.agenda
      this.#latest = batch
      return batch
    })
  }

  async #passUntilClean(
    input: ReadBatch,
    state: StateCache,
    before?: ProcessedBatch,
  ): Promise<ProcessedBatch> {
    const { clock } = this.#attempt.settings
    const { verdicts } = input
    const started = clock.elapsed()
    const shared = {
      state,
      records: new RecordIndex(input),
      turns: new Turns(clock, () => this.#attempt.pause()),
    }
    verdicts.reopen()
    for (let mayDropStale = true; ; ) {
      const run = await this.#pass(input, shared)
      const { pass, outputs, timeline } = run
      const stale = pass.spoiled ? undefined : verdicts.refusals.staleOutput(outputs)
      if (pass.spoiled) verdicts.noteSpoiled(pass)
      // One output at a time, since the records that come back for it would outdate what the others have found.
      else if (stale !== undefined && mayDropStale) {
        verdicts.refusals.reopen(outputs, stale)
        verdicts.reopen()
        mayDropStale = false
      } else {
        const { guesses } = verdicts.refusals
        const trial =
          stale !== undefined || guesses > 0 ? 'unsure' : verdicts.search.isOn ? 'stepwise' : undefined
        if (!trial) this.#warn(run)
        const changes = state.seal(pass)
        timeline.wake(state.nextDue('batch'))
        timeline.wakeForWatermark(state.nextDue('event'))
        const bad = new Map([...verdicts.excluded, ...pass.undone])
        return {
          input,
          trial,
          screenLimit: guesses + SCREEN_STEP * (1 + Math.max(0, before ? bad.size - before.bad.size : 0)),
          bad,
          untrustedTimes: run.untrustedTimes,
          pass,
          outputs,
          state: changes,
          deadLetters: deadLettersOf(input, bad),
          lateRecords: run.late.length,
          watermark: timeline.watermark,
          agenda: timeline,
          processMs: clock.elapsed() - started,
        }
      }
      state.revert()
    }
  }

  async #pass(input: ReadBatch, { state, records, turns }: PassesShare): Promise<PassResult> {
    const { settings, graph, signal } = this.#attempt
    const pass = new Pass({
      time: input.info.time,
      verdicts: input.verdicts,
      isReplay: input.letters !== undefined,
      refuse: (origin, verdict) => this.#refuse(input, origin, verdict),
      turns,
    })
    const timeline = new Timeline(pass.time)
    const dropping: (string | undefined)[] = []
    const late = pass.trackOrigins((count) => void dropping.splice(count))
    const untrustedTimes = new Map<string, UntrustedTimes>()
    const warnings = new Map<string, string>()
    const wiring = new Wiring(graph, this.#endpoints, {
      pass,
      state,
      timeline,
      batch: input,
      records,
      signal,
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
    return this.#attempt.settings.onBadRecord === 'dead-letter' || letters !== undefined
  }

  #refuse(input: ReadBatch, origin: number, verdict: Verdict): OncewardError | undefined {
    if (this.#keepsLetters(input)) return undefined
    const error = badRecordError(input, origin, verdict)
    const { cause } = input.verdicts.search
    return cause ? locate(cause, error.where) : error
  }
}
