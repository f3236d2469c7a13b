import { countingRelay } from '../group/counting-relay.ts'
import type { Role } from '../group/crew.ts'
import { GroupDrain } from '../group/drain.ts'
import { SHUFFLE } from '../group/share.ts'
import type { BatchSizer } from '../planning/batch-sizer.ts'
import type { Relay } from '../ports/outbox.ts'
import { Processor } from '../processing/processor.ts'
import { Replayer } from '../replay/replayer.ts'
import type { Attempt } from './attempt.ts'
import { BatchReader } from './batch-reader.ts'
import type { Claim } from './claim.ts'
import { Committer } from './committer.ts'
import { Courier } from './courier.ts'
import type { BatchReport } from './events.ts'
import { type DrainTarget, Feed } from './feed.ts'
import { openEndpoints } from './open-endpoints.ts'
import { type Ending, runBatches } from './scheduler.ts'
import { sleep, unlessAborted } from './waiting.ts'

/** How long a stop waits for the outbox. The next run delivers what is left. */
const LAST_DELIVERY_MS = 10_000

export interface ShiftOptions {
  readonly claimed: Claim
  readonly role: Role
  /** It replays dead letters, and reads no new input. */
  readonly guest: boolean
  readonly sizer: BatchSizer
  readonly drain: DrainTarget | undefined
  readonly stopping: AbortSignal
  readonly onReady: () => void
  readonly onCommit: (report: BatchReport) => void
  readonly onIdle: () => void
}

/** The work under one claim: opens the outputs, and runs batches until there is a reason to end. */
export async function workShift(attempt: Attempt, options: ShiftOptions): Promise<Ending> {
  const { claimed, role, sizer, stopping } = options
  const { pulse, tracer, settings } = attempt
  const { lease } = claimed
  const { share } = role
  const settling = share?.settling ?? false
  const lettersOnly = options.guest && !settling
  const drain = settling ? { ends: new Map() } : options.drain
  // That is slot 0, unless only later partitions were chosen and there is no shuffle.
  const leads = share?.own.includes(Math.min(...share.all)) ?? true

  pulse.claimed(claimed)
  const feed = new Feed(attempt, claimed, sizer, drain)
  const reader = new BatchReader(attempt, lease, feed, settling ? 'dry' : drain ? 'drained' : 'stopped')
  const groupDrain = share && drain && new GroupDrain(attempt, claimed, reader, drain, role.shuffleDepth)
  const open = async () => {
    const endpoints = await openEndpoints(attempt, claimed)
    // A receiver that is started would take input in.
    if (!lettersOnly || feed.hasReplay) await feed.start()
    if (!settling) await groupDrain?.start()
    return endpoints
  }
  const endpoints = await unlessAborted(stopping, attempt.withDeadline('claim', open()))
  if (!endpoints) return 'stopped'
  options.onReady()

  const relays = [...endpoints.writers].flatMap(([{ label }, { relay }]): [string, Relay][] => {
    if (!relay || !leads) return []
    return [[label, label === SHUFFLE ? countingRelay(relay, lease.outbox, lease.generation) : relay]]
  })
  const courier = new Courier(attempt, lease.outbox, new Map(relays), share !== undefined && !settling)
  const processor = new Processor(attempt, lease, endpoints)
  const ending = AbortSignal.any([stopping, role.changed])
  const onCommit = (report: BatchReport): void => {
    pulse.committed(report.ranges)
    tracer.committed(report)
    options.onCommit(report)
  }
  const onIdle = (): void => {
    // A drain that has run dry sleeps until its next slide.
    const untilWakeMs = drain ? processor.agenda.wakeAt - settings.clock.now() : 0
    pulse.idled(Number.isFinite(untilWakeMs) ? Math.max(0, untilWakeMs) : 0)
    tracer.abandon()
    options.onIdle()
  }
  const committer = new Committer(attempt, { lease, processor, courier, sizer, ending, onCommit })
  if (lease.replays) {
    await new Replayer(attempt, lease.replays, {
      lease,
      feed,
      reader,
      processor,
      committer,
      sizer,
      ending,
    }).run()
  }
  const isDrained = async () => (settling ? groupDrain?.isEmpty() : groupDrain?.isOver()) ?? true
  const outcome = lettersOnly
    ? 'drained'
    : await runBatches({ reader, processor, committer, stopping: ending, onIdle, isDrained })

  if (outcome === 'drained' && settling) {
    // The relay's recovery may yet find that the shuffle held items of lost commits.
    await courier.flush()
    await attempt.withDeadline('commit', lease.forget(SHUFFLE))
    return 'changed'
  }
  if (outcome === 'drained') await unlessAborted(ending, courier.flush())
  if (stopping.aborted && leads) {
    await sleep(
      settings.clock,
      LAST_DELIVERY_MS,
      attempt.signal,
      courier.flush().catch(() => {}),
    )
  }
  return stopping.aborted ? 'stopped' : role.changed.aborted ? 'changed' : outcome
}
