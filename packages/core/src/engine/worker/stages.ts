// Builds the parts that run batches under one claim, and gives each the few things that it needs.

import { SHUFFLE } from '../../graph/share.ts'
import type { Lease } from '../../ports/lease.ts'
import type { Relay } from '../../ports/outbox.ts'
import type { SinkContext } from '../../ports/sink.ts'
import type { StoreSession } from '../../ports/store.ts'
import { Processor } from '../../processing/processor.ts'
import type { Endpoints } from '../../processing/wiring.ts'
import type { SourcePosition } from '../../shared/offsets.ts'
import { CommittedState } from '../../state/committed/committed-state.ts'
import type { Claim } from '../claimed.ts'
import { Committer } from '../commit/committer.ts'
import { Replayer } from '../dead-letters/replayer.ts'
import { GroupDrain } from '../group/group-drain.ts'
import type { Assignment } from '../group/group-member.ts'
import type { BatchReport } from '../health/events.ts'
import { countingRelay } from '../outbox/counting-relay.ts'
import { OutboxDispatcher } from '../outbox/outbox-dispatcher.ts'
import type { ReadUntil } from '../reading/batch-reader.ts'
import { BatchReader } from '../reading/batch-reader.ts'
import { InputPartitions } from '../reading/input-partitions.ts'
import type { DrainTarget } from '../reading/planner.ts'
import { Planner } from '../reading/planner.ts'
import { Trigger } from '../reading/trigger.ts'
import { unlessAborted } from '../waiting.ts'
import type { Attempt, WorkerParts } from './attempt.ts'
import { openEndpoints } from './open-endpoints.ts'
import type { BatchStages } from './scheduler.ts'

/** All that the work under one claim is built from. */
export interface ClaimedContext {
  readonly worker: WorkerParts
  readonly attempt: Attempt
  readonly claim: Claim
  readonly assignment: Assignment
  /** The outputs have been opened and checked. */
  readonly onReady: () => void
  readonly onCommit: (report: BatchReport) => void
  readonly onIdle: () => void
}

/** The parts that read. Making them does no I/O. */
export interface Reading {
  readonly input: InputPartitions
  readonly trigger: Trigger
  readonly reader: BatchReader
  readonly drain: DrainTarget | undefined
}

export interface Stages extends BatchStages {
  readonly dispatcher: OutboxDispatcher
}

const storedPositionsOf = (session: StoreSession) => async (): Promise<readonly SourcePosition[]> =>
  (await session.inspect()).positions

export function readingOf(context: ClaimedContext, until: ReadUntil, drain?: DrainTarget): Reading {
  const { attempt, claim, assignment } = context
  const { settings, sizer, vitals } = context.worker
  const { scope, tracer, readers, session } = attempt
  const { graph } = assignment
  const { lease } = claim
  const input = new InputPartitions(claim, readers, graph, settings)
  const storedPositions = storedPositionsOf(session)
  const planner = new Planner({ input, clock: scope.clock, sizer, drain, vitals, storedPositions })
  const trigger = new Trigger({
    scope,
    intervalMs: settings.intervalMs,
    isDraining: until !== 'stopped',
    lastBatchTime: Math.max(0, ...lease.recentBatches.map(({ time }) => time)),
    checkedNow: () => attempt.checkedNow(),
  })
  const reader = new BatchReader({ scope, settings, graph, tracer, lease, input, planner, trigger, until })
  return { input, trigger, reader, drain }
}

export function groupDrainOf(
  { attempt: { scope, readers, session }, claim, assignment: { shuffleDepth } }: ClaimedContext,
  reader: BatchReader,
  target: DrainTarget,
): GroupDrain {
  const storedPositions = storedPositionsOf(session)
  return new GroupDrain({ scope, readers, claim, reader, target, shuffleDepth, storedPositions })
}

/**
 * Opens the outputs, runs `startInput`, and replays any queued dead letters. The stages are then ready for new input.
 * Gives `undefined` if the worker is stopped before they are open.
 */
export async function startStages(
  context: ClaimedContext,
  reading: Reading,
  startInput: () => Promise<void>,
): Promise<Stages | undefined> {
  const { settings, sizer, stopping } = context.worker
  const { scope } = context.attempt
  const open = async (): Promise<Endpoints> => {
    const endpoints = await openEndpoints(context.assignment.graph, settings.standIns, sinkContextOf(context))
    await startInput()
    return endpoints
  }
  const endpoints = await unlessAborted(stopping, scope.withDeadline('claim', open()))
  if (!endpoints) return undefined
  context.onReady()

  const stages = stagesOf(context, reading, endpoints)
  const { generation, capabilities } = context.claim.lease
  const queue = capabilities.replayQueue
  if (queue) await new Replayer({ ...reading, ...stages, scope, settings, generation, queue, sizer }).run()
  return stages
}

function sinkContextOf({ worker, attempt, claim }: ClaimedContext): SinkContext {
  return {
    pipeline: worker.settings.name,
    pipelineId: claim.pipelineId,
    generation: claim.lease.generation,
    epoch: claim.lease.epoch,
    logger: worker.logger,
    signal: attempt.scope.signal,
    now: () => worker.clockGuard.steadyNow(),
    transaction: (work) => attempt.session.transaction(work),
  }
}

function stagesOf(context: ClaimedContext, { reader, drain }: Reading, endpoints: Endpoints): Stages {
  const { settings, logger, vitals, sizer, pageCache, stopping } = context.worker
  const { scope, tracer, readers } = context.attempt
  const { graph, share, isLeader, changed } = context.assignment
  const { lease } = context.claim
  const ending = AbortSignal.any([stopping, changed])

  const dispatcher = new OutboxDispatcher({
    scope,
    outbox: lease.outbox,
    vitals: vitals.outbox,
    channels: graph.channels,
    relays: isLeader ? relaysOf(endpoints, lease) : new Map(),
    isShared: share !== undefined && !share.emptyingShuffle,
    maxOutboxBytes: settings.maxOutboxBytes,
  })
  const stored = new CommittedState({
    store: lease.state,
    cache: pageCache,
    tuning: settings.runTuning,
    shareOf: (table) => graph.keysOf(table),
    scope,
  })
  const processor = new Processor({
    graph,
    endpoints,
    stored,
    logger,
    settings,
    scope,
    tracer,
  })
  scope.signal.addEventListener('abort', () => processor.close())
  const onCommit = (report: BatchReport): void => {
    vitals.committed(report.ranges)
    tracer.committed(report)
    context.onCommit(report)
  }
  const onIdle = (): void => {
    // A drain with no input left sleeps until its next slide, which must not look like a stall.
    const untilWakeMs = drain ? processor.schedule.wakeAt - scope.clock.now() : 0
    vitals.idled(Number.isFinite(untilWakeMs) ? Math.max(0, untilWakeMs) : 0)
    tracer.abandon()
    context.onIdle()
  }
  const committer = new Committer({
    scope,
    settings,
    graph,
    readers,
    tracer,
    lease,
    processor,
    stored,
    dispatcher,
    sizer,
    ending,
    onCommit,
  })
  return { reader, processor, committer, dispatcher, ending, onIdle }
}

function relaysOf({ writers }: Endpoints, { outbox, generation }: Lease): Map<string, Relay> {
  const relays = new Map<string, Relay>()
  for (const [{ label }, { relay }] of writers)
    if (relay) relays.set(label, label === SHUFFLE ? countingRelay(relay, outbox, generation) : relay)
  return relays
}
