// What a worker does between a claim and the end of its attempt. There are four cases, each with a function below.

import { SHUFFLE } from '../../graph/share.ts'
import type { DrainTarget } from '../reading/planner.ts'
import { sleep, unlessAborted } from '../waiting.ts'
import type { Ending } from './scheduler.ts'
import { runBatches } from './scheduler.ts'
import type { ClaimedContext, Stages } from './stages.ts'
import { groupDrainOf, readingOf, startStages } from './stages.ts'

export type Duty =
  /** Process input as it comes, until the worker is stopped. */
  | { readonly kind: 'follow' }
  /** Process the input that was there at the start, and end. */
  | { readonly kind: 'drain'; readonly target: DrainTarget }
  /** For a command: replay the queued dead letters, read no new input, and end. */
  | { readonly kind: 'replay-only' }
  /** A single worker has found the shuffle that a group left. It empties that, and then claims again. */
  | { readonly kind: 'empty-shuffle' }

/** How long a stop waits for the outbox. The next run delivers what is left. */
const LAST_DELIVERY_MS = 10_000

export function runClaimed(context: ClaimedContext, duty: Duty): Promise<Ending> {
  switch (duty.kind) {
    case 'follow':
      return follow(context)
    case 'drain':
      return drain(context, duty.target)
    case 'replay-only':
      return replayOnly(context)
    case 'empty-shuffle':
      return emptyShuffle(context)
  }
}

async function follow(context: ClaimedContext): Promise<Ending> {
  const reading = readingOf(context, 'stopped')
  const stages = await startStages(context, reading, () => reading.input.start({ draining: false }))
  if (!stages) return 'stopped'
  return windDown(context, stages, await runBatches(stages))
}

async function drain(context: ClaimedContext, target: DrainTarget): Promise<Ending> {
  const reading = readingOf(context, 'drained', target)
  const group = context.assignment.share && groupDrainOf(context, reading.reader, target)
  const stages = await startStages(context, reading, async () => {
    await reading.input.start({ draining: true })
    await group?.start()
  })
  if (!stages) return 'stopped'
  return windDown(context, stages, await runBatches(stages, group && (() => group.isOver())))
}

async function replayOnly(context: ClaimedContext): Promise<Ending> {
  const reading = readingOf(context, 'drained', { ends: new Map() })
  const stages = await startStages(context, reading, async () => {
    // A receiver that is started would take input in, so sources start only if a pinned batch must be read again.
    if (reading.input.hasPinnedBatch) await reading.input.start({ draining: true })
  })
  if (!stages) return 'stopped'
  return windDown(context, stages, 'drained')
}

async function emptyShuffle(context: ClaimedContext): Promise<Ending> {
  const target: DrainTarget = { ends: new Map() }
  const reading = readingOf(context, 'input-ends', target)
  const shuffle = groupDrainOf(context, reading.reader, target)
  const stages = await startStages(context, reading, () => reading.input.start({ draining: true }))
  if (!stages) return 'stopped'
  const outcome = await runBatches(stages, () => shuffle.isEmpty())
  if (outcome !== 'drained') return windDown(context, stages, outcome)
  // The relay's recovery may yet find that the shuffle held items of lost commits.
  await stages.dispatcher.flush()
  await context.attempt.scope.withDeadline('commit', context.claim.lease.forget(SHUFFLE))
  return 'changed'
}

/** Delivers what a drain or a stop would leave in the outbox, and says why the attempt has ended. */
async function windDown(
  { worker: { stopping }, attempt: { scope }, assignment }: ClaimedContext,
  { dispatcher, ending }: Stages,
  outcome: Ending,
): Promise<Ending> {
  if (outcome === 'drained') await unlessAborted(ending, dispatcher.flush())
  if (stopping.aborted && assignment.isLeader) {
    const delivered = dispatcher.flush().catch(() => {})
    await sleep(scope.clock, LAST_DELIVERY_MS, scope.signal, delivered)
  }
  if (stopping.aborted) return 'stopped'
  return assignment.changed.aborted ? 'changed' : outcome
}
