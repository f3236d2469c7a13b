import type { Graph } from '../../graph/graph.ts'
import { SHUFFLE } from '../../graph/share.ts'
import type {
  DeadLetterFilter,
  LetterSelection,
  LetterTally,
  Replayability,
} from '../../ports/dead-letters.ts'
import { counted } from '../../shared/counted.ts'
import type { Change } from '../common/change.ts'
import type { Managed } from '../common/managed.ts'
import { lastIdOf, perTopic, sumOf, unmatchedIds } from './filter.ts'
import { followReplay, type ReplayResult, stablePartOf } from './follow-replay.ts'

/** What a replay reports beside its sentences. */
export interface ReplayDetails {
  /** The letters that it takes on. */
  readonly letters: number
  /** Those that match, but cannot be replayed. The warnings say why. */
  readonly skipped: number
}

const OBSTACLES: Readonly<Record<Exclude<Replayability, 'behind'> | 'shuffle', string>> = {
  'earlier-generation': 'from before a reset, which may have read the same records again',
  ahead: 'that the stored offset was moved back over, so the records would count twice',
  'unknown-partition': 'from a source or partition that the pipeline no longer reads',
  shuffle: 'from a shuffle that a single worker has since emptied; run a group of the same size first',
}

function obstacleOf(
  { sources }: Graph,
  { source, topic, replayability }: LetterTally,
): keyof typeof OBSTACLES | undefined {
  if (source === SHUFFLE && replayability === 'unknown-partition') return 'shuffle'
  if (replayability !== 'behind') return replayability
  const isRead = sources.some(
    (node) => node.source.name === source && (node.source.topics?.includes(topic) ?? true),
  )
  return isRead || source === SHUFFLE ? undefined : 'unknown-partition'
}

function cautions({ operators }: Graph, paused: boolean): string[] {
  const timed = operators.filter(({ operator }) => operator.eventTime === 'needs').map(({ label }) => label)
  return [
    paused
      ? 'The pipeline is paused, so the letters wait until it is resumed.'
      : 'Workers that are running replay with the code that they run, so deploy the fix first. With none, the replay runs here.',
    'The records arrive after later ones. Where the last value wins, as in an upsert, an old one can replace a newer.',
    ...(timed.length > 0
      ? [
          `They keep their event time. What is late by now for ${timed.join(', ')} goes to .late(). If nothing consumes that, its letter stays.`,
        ]
      : []),
  ]
}

/** Letters that come after the preview are left out, so a replay ends even while new ones arrive. */
export async function replayLetters(
  managed: Managed,
  filter: DeadLetterFilter,
): Promise<Change<ReplayDetails, { readonly result: ReplayResult }>> {
  const { graph } = managed
  let upTo: bigint | undefined
  let queued: { selection: LetterSelection; since: string; stored: number; epoch: bigint }
  const change = await managed.preview<ReplayDetails>(async (view) => {
    const { letters: reader, pausedAt } = managed.existing(view)
    const tallies = await reader.tally({ ...filter, upTo })
    upTo ??= lastIdOf(tallies)
    const ready = tallies.filter((tally) => !obstacleOf(graph, tally))
    const left = Object.entries(OBSTACLES).flatMap(([obstacle, reason]) => {
      const count = sumOf(tallies.filter((tally) => obstacleOf(graph, tally) === obstacle))
      return count > 0 ? `Left out: ${counted(count, 'letter')} ${reason}.` : []
    })
    const topics = ready.map(({ source, topic }) => ({ source, topic }))
    const selection = { ...filter, upTo, topics, replayability: 'behind' } as const
    return {
      report: {
        effects: perTopic('Replay', ready),
        warnings: [
          ...(await unmatchedIds(reader, filter)),
          ...left,
          ...(ready.length > 0 ? cautions(graph, pausedAt !== undefined) : []),
        ],
        letters: sumOf(ready),
        skipped: sumOf(tallies) - sumOf(ready),
      },
      async write({ letters, epoch }) {
        const stored = sumOf(await letters.tally(stablePartOf(selection)))
        queued = { selection, since: await letters.queue(selection), stored, epoch }
      },
    }
  })
  return {
    ...change,
    async apply() {
      const report = await change.apply()
      return {
        ...report,
        result: await followReplay(managed, { ...queued, count: report.letters }),
      }
    },
  }
}
