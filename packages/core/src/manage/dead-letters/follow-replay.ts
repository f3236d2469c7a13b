import { sleep } from '../../engine/waiting.ts'
import { replayWithoutWorker } from '../../engine/worker/replay-only.ts'
import type { LetterSelection } from '../../ports/dead-letters.ts'
import type { StoreManager } from '../../ports/management.ts'
import type { Managed } from '../common/managed.ts'
import { sumOf } from './filter.ts'

/** What became of the letters of a replay. */
export interface ReplayResult {
  /** They are gone from the store. */
  readonly passed: number
  /** They stay, with their new error. */
  readonly failed: number
  /** Nobody took them. They stay in the queue, for the next worker that reads their partition. */
  readonly waiting: number
  /** Another command took them off the queue. They stay, as they were. */
  readonly cancelled: number
  /** This process ran the pipeline, since no worker did. */
  readonly ranHere: boolean
}

interface Queued {
  readonly selection: LetterSelection
  readonly count: number
  /** How many letters matched `stablePartOf(selection)` then. Only letters that pass their replay leave the store. */
  readonly stored: number
  readonly since: string
  /** The epoch of the last claim before the letters were queued. */
  readonly epoch: bigint
}

const POLL_MS = 100
/** A new claim with no worker running may be from another replay command. That gets this long to show progress. */
const OTHER_REPLAY_MS = 5000
const NEVER = new AbortController().signal

/** The selection without the conditions that can change for a stored letter, such as the stage at which it fails. */
export const stablePartOf = ({ ids, upTo, topic, topics }: LetterSelection): LetterSelection => ({
  ids,
  upTo,
  topic,
  topics,
})

/**
 * Waits for the workers to empty the replay queue, and counts the outcomes. If no worker is running, this process
 * replays the letters itself. A wrong guess about that does no harm, since the fence lets each letter take effect once.
 */
export function followReplay(managed: Managed, queued: Queued): Promise<ReplayResult> {
  const { since, count } = queued
  const waiting = { ...queued.selection, queued: true, failed: { since, is: false } }
  const all = stablePartOf(queued.selection)
  return managed.withStore(async (store) => {
    const ranHere = await awaitEmptyQueue(managed, store, waiting, queued.epoch)
    return store.read(async (view) => {
      const { letters } = managed.existing(view)
      const tally = async (selection: LetterSelection) => sumOf(await letters.tally(selection))
      const left = {
        failed: await tally({ ...all, failed: { since, is: true } }),
        waiting: await tally({ ...waiting, replayability: undefined }),
      }
      const ended = Math.max(0, count - left.failed - left.waiting)
      const passed = Math.min(ended, queued.stored - (await tally(all)))
      return { passed, ...left, cancelled: ended - passed, ranHere }
    })
  })
}

/**
 * Waits until no selected letter is queued, or until the queue has not moved for the pipeline's timeout. Returns
 * whether this process replayed letters itself.
 */
async function awaitEmptyQueue(
  managed: Managed,
  store: StoreManager,
  waiting: LetterSelection,
  firstEpoch: bigint,
): Promise<boolean> {
  const { clock, timeoutMs } = managed.settings
  let moved = { oldest: 0n, at: clock.elapsed() }
  let replayedHereAt: bigint | undefined
  for (;;) {
    const look = store.read(async (view) => {
      const { letters, epoch, pausedAt, hasWorkers } = managed.existing(view)
      const [first] = pausedAt ? [] : await letters.list({ ...waiting, after: moved.oldest - 1n }, 1)
      return { epoch, oldest: first?.id, isServed: await hasWorkers() }
    })
    const { epoch, oldest, isServed } = await managed.inTime(look)
    if (oldest !== undefined && oldest !== moved.oldest) moved = { oldest, at: clock.elapsed() }
    const stillMs = clock.elapsed() - moved.at
    const hasReplayedHere = replayedHereAt !== undefined
    if (oldest === undefined || (stillMs >= timeoutMs && (isServed || replayedHereAt === oldest)))
      return hasReplayedHere

    if (isServed || replayedHereAt === oldest || (epoch !== firstEpoch && stillMs < OTHER_REPLAY_MS)) {
      await sleep(clock, POLL_MS, NEVER)
      continue
    }
    if ((await replayWithoutWorker(managed, epoch)) === 'finished') return true
    replayedHereAt = oldest
  }
}
