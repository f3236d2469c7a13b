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
  /** The letters `around` the selection at that time. Only a letter that passes leaves the store. */
  readonly stored: number
  readonly since: string
  /** Of the last claim before the letters were queued. */
  readonly epoch: bigint
}

const POLL_MS = 100
/** A claim with no worker behind it may be that of another replay, which gets this long to show progress. */
const OTHER_GUEST_MS = 5000
const NEVER = new AbortController().signal

/** Without what may change while a letter stays, such as the stage that it fails at. */
export const around = ({ ids, upTo, topic, topics }: LetterSelection): LetterSelection => ({
  ids,
  upTo,
  topic,
  topics,
})

/** Waits for the workers to empty the queue, and stands in for them if none does. Correctness rests on neither. */
export function followReplay(managed: Managed, queued: Queued): Promise<ReplayResult> {
  const { since, count } = queued
  const waiting = { ...queued.selection, queued: true, failed: { since, is: false } }
  const all = around(queued.selection)
  return managed.withStore(async (store) => {
    const ranHere = await seeThrough(managed, store, waiting, queued.epoch)
    return store.read(async (view) => {
      const { letters } = managed.existing(view)
      const tally = async (selection: LetterSelection) => sumOf(await letters.tally(selection))
      const left = {
        failed: await tally({ ...all, failed: { since, is: true } }),
        waiting: await tally({ ...waiting, standing: undefined }),
      }
      const ended = Math.max(0, count - left.failed - left.waiting)
      const passed = Math.min(ended, queued.stored - (await tally(all)))
      return { passed, ...left, cancelled: ended - passed, ranHere }
    })
  })
}

/** Returns whether this process stood in. It gives up when nothing has moved for the pipeline's timeout. */
async function seeThrough(
  managed: Managed,
  store: StoreManager,
  waiting: LetterSelection,
  firstEpoch: bigint,
): Promise<boolean> {
  const { clock, timeoutMs } = managed.settings
  let moved = { oldest: 0n, at: clock.elapsed() }
  let stoodInAt: bigint | undefined
  for (;;) {
    const look = store.read(async (view) => {
      const { letters, epoch, pausedAt, hasWorkers } = managed.existing(view)
      const [first] = pausedAt ? [] : await letters.list({ ...waiting, after: moved.oldest - 1n }, 1)
      return { epoch, oldest: first?.id, isServed: await hasWorkers() }
    })
    const { epoch, oldest, isServed } = await managed.inTime(look)
    if (oldest !== undefined && oldest !== moved.oldest) moved = { oldest, at: clock.elapsed() }
    const stillMs = clock.elapsed() - moved.at
    const hasStoodIn = stoodInAt !== undefined
    if (oldest === undefined || (stillMs >= timeoutMs && (isServed || stoodInAt === oldest)))
      return hasStoodIn

    if (isServed || stoodInAt === oldest || (epoch !== firstEpoch && stillMs < OTHER_GUEST_MS)) {
      await sleep(clock, POLL_MS, NEVER)
      continue
    }
    if ((await replayWithoutWorker(managed, epoch)) === 'finished') return true
    stoodInAt = oldest
  }
}
