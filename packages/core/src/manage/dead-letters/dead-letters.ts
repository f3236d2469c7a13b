import type { DeadLetterDetails, DeadLetterFilter, DeadLetterSummary } from '../../ports/dead-letters.ts'
import { OncewardError } from '../../shared/errors.ts'
import { checkInteger } from '../../shared/option-checks.ts'
import type { Change } from '../common/change.ts'
import type { Managed } from '../common/managed.ts'
import { checkFilter, checkId, sumOf } from './filter.ts'
import type { ReplayResult } from './follow-replay.ts'
import { removeLetters } from './remove.ts'
import { type ReplayDetails, replayLetters } from './replay.ts'

/** A filter, and a page of what matches. */
export interface DeadLetterListOptions extends DeadLetterFilter {
  /** Start after this id, such as the `next` of the page before. */
  readonly after?: bigint | undefined
  /** Default 50, and at most 10,000. */
  readonly limit?: number | undefined
}

/** Dead letters, oldest first. */
export interface DeadLetterPage {
  /** At most `limit`. */
  readonly letters: readonly DeadLetterSummary[]
  /** The `after` of the next page, or null on the last. */
  readonly next: bigint | null
  /** All that match, on any page. */
  readonly total: number
}

/** The commands of `onceward dead-letters`. With no filter, each takes all letters. */
export interface DeadLetterCommands {
  /** A page of letters, without their bytes. */
  list(options?: DeadLetterListOptions): Promise<DeadLetterPage>
  /** One letter with its record. Rejects with `NOT_FOUND` if there is no such letter. */
  show(id: bigint): Promise<DeadLetterDetails>
  /** Deletes letters for good. */
  drop(filter?: DeadLetterFilter): Promise<Change<{ readonly letters: number }>>
  /**
   * Puts each letter through the pipeline once, and removes it in the transaction that holds its effects.
   * Running workers do that. If there are none, `apply()` runs the pipeline for these letters alone.
   */
  replay(filter?: DeadLetterFilter): Promise<Change<ReplayDetails, { readonly result: ReplayResult }>>
  /** Takes letters that still wait for their replay off the queue. They stay dead letters. */
  cancelReplay(filter?: DeadLetterFilter): Promise<Change<{ readonly letters: number }>>
}

export function deadLetterCommands(managed: Managed): DeadLetterCommands {
  return {
    async list(options = {}) {
      const filter = checkFilter('deadLetters.list()', options, ['after', 'limit'])
      const after = options.after === undefined ? undefined : checkId('after', options.after)
      const limit = checkInteger('limit', options.limit ?? 50, 1, 10_000)
      return managed.read(async (view) => {
        const { letters: reader } = managed.existing(view)
        const found = await reader.list({ ...filter, after }, limit + 1)
        const letters = found.slice(0, limit)
        const next = found.length > limit ? (letters.at(-1) as DeadLetterSummary).id : null
        return { letters, next, total: sumOf(await reader.tally(filter)) }
      })
    },
    async show(id) {
      checkId('The argument of deadLetters.show()', id)
      return managed.read(async (view) => {
        const letter = await managed.existing(view).letters.get(id)
        if (letter) return letter
        throw new OncewardError('NOT_FOUND', `There is no dead letter ${id}`, {
          remedy:
            'It may have been replayed or dropped. `onceward dead-letters list` shows those that are left.',
        })
      })
    },
    drop: async (filter = {}) => removeLetters(managed, 'drop', checkFilter('deadLetters.drop()', filter)),
    replay: async (filter = {}) => replayLetters(managed, checkFilter('deadLetters.replay()', filter)),
    cancelReplay: async (filter = {}) =>
      removeLetters(managed, 'unqueue', checkFilter('deadLetters.cancelReplay()', filter)),
  }
}
