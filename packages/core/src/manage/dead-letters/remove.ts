import type { DeadLetterFilter } from '../../ports/dead-letters.ts'
import { counted } from '../../shared/counted.ts'
import type { Change } from '../common/change.ts'
import type { Managed } from '../common/managed.ts'
import { lastIdOf, perTopic, sumOf, unmatchedIds } from './filter.ts'

const VERBS = { drop: 'Delete', unqueue: 'Call off the replay of' }

/** Deletes letters, or only takes them off the replay queue. Letters that arrive after the preview are left alone. */
export function removeLetters(
  managed: Managed,
  action: keyof typeof VERBS,
  filter: DeadLetterFilter,
): Promise<Change<{ readonly letters: number }>> {
  const chosen = action === 'drop' ? filter : { ...filter, queued: true }
  let upTo: bigint | undefined
  return managed.preview(async (view) => {
    const { letters: reader } = managed.existing(view)
    const tallies = await reader.tally({ ...chosen, upTo })
    upTo ??= lastIdOf(tallies)
    const warnings = await unmatchedIds(reader, chosen)
    const pinned = sumOf(tallies, 'pinned')
    if (action === 'drop' && tallies.length > 0) warnings.push('Their records cannot be replayed afterwards.')
    if (pinned > 0) {
      warnings.push(
        `An idempotent output may already have seen ${counted(pinned, 'letter')} of an unfinished replay. It would count those twice if they were replayed later.`,
      )
    }
    return {
      report: { effects: perTopic(VERBS[action], tallies), warnings, letters: sumOf(tallies) },
      write: (editor) => editor.letters[action]({ ...chosen, upTo }),
    }
  })
}
