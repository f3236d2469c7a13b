import type { ManagedPosition, StoreView } from '../../ports/management.ts'
import { counted } from '../../shared/counted.ts'
import { OncewardError } from '../../shared/errors.ts'
import { partitionKey } from '../../shared/offsets.ts'
import {
  checkFlag,
  checkInteger,
  checkOptions,
  invalidOption,
  suggestName,
} from '../../shared/option-checks.ts'
import { type Change, type Proposal, refused } from '../common/change.ts'
import type { Managed } from '../common/managed.ts'
import {
  type ComparedPartition,
  comparePartitions,
  type SourceExtents,
  withSourceExtents,
} from '../common/source-extents.ts'
import { gapsOf, moveOf, type OffsetMove, onlyCopyWarning, positionOf, total } from './moves.ts'
import { checkTarget, type OffsetTarget, resolveTarget, type TargetedPartition } from './target.ts'

/** Where to move the offsets, and which. By default, those of every partition of every Kafka source. */
export interface SetOffsetsOptions {
  /** Where reading is to go on. */
  readonly to: OffsetTarget
  /** Only the sources of these names. */
  readonly sources?: readonly string[] | undefined
  /** Only these topics. */
  readonly topics?: readonly string[] | undefined
  /** Only the partitions of these numbers. */
  readonly partitions?: readonly number[] | undefined
  /** Only partitions that retention has overtaken, or that were recreated or truncated. Default false. */
  readonly onlyFaulty?: boolean | undefined
}

/** What `offsets.set()` reports beside its sentences. */
export interface SetOffsetsDetails {
  /** One for each partition whose offset is written. */
  readonly moves: readonly OffsetMove[]
}

const FILTERS = [
  ['sources', 'source'],
  ['topics', 'topic'],
  ['partitions', 'partition'],
] as const

export async function setOffsets(
  managed: Managed,
  options: SetOffsetsOptions,
): Promise<Change<SetOffsetsDetails>> {
  checkOptions('offsets.set()', options, ['to', 'sources', 'topics', 'partitions', 'onlyFaulty'])
  checkTarget(options.to)
  for (const [option] of FILTERS) {
    const given = options[option]
    if (given !== undefined && !(Array.isArray(given) && given.length > 0))
      throw invalidOption(option, 'a list that is not empty', given)
  }
  for (const partition of options.partitions ?? []) checkInteger('A partition', partition, 0)
  const { onlyFaulty = false } = options
  checkFlag('onlyFaulty', onlyFaulty)
  checkSeekable(managed, options.sources)
  // `apply()` asks the sources again, once the workers are fenced. A worker may have read past the preview's ends.
  return managed.preview(async (view) => {
    const positions = (await view?.positions()) ?? []
    return withSourceExtents(managed, positions, (sources) =>
      propose(managed, options, { view, positions, sources }),
    )
  })
}

function checkSeekable({ graph }: Managed, names: readonly string[] | undefined): void {
  const sources = graph.sources.map(({ source }) => source)
  const named = sources.filter(({ name }) => names?.includes(name) ?? true)
  const fixed = named.find(({ name }) => !named.some((each) => each.name === name && each.seeker))
  if (fixed && (names || !named.some(({ seeker }) => seeker))) {
    throw refused(
      `The offsets of the source '${fixed.name}' cannot be set, since it keeps its input only until that is processed`,
      'To read files again, use `onceward reset`.',
    )
  }
}

interface StoreAndSources {
  readonly view: StoreView | undefined
  readonly positions: readonly ManagedPosition[]
  readonly sources: readonly SourceExtents[]
}

async function propose(
  managed: Managed,
  options: SetOffsetsOptions,
  found: StoreAndSources,
): Promise<Proposal<SetOffsetsDetails>> {
  const { view, positions, sources } = found
  const compared = new Map(sources.map((source) => [source, comparePartitions(source, positions)]))
  const all = [...compared.values()].flat()
  const chosen = new Set(choose(all, options))
  const resolved = await resolveTarget(
    options.to,
    sources,
    (source) => compared.get(source)?.filter((each) => chosen.has(each)) ?? [],
  )
  // An explicit offset is written even if it equals the stored one. That is how a user accepts a log that was truncated
  // and has grown again.
  const isChange = ({ stored, to, fault }: TargetedPartition): boolean =>
    stored?.offset !== to || fault !== undefined || typeof options.to === 'bigint'
  const changed = resolved.targeted.filter(isChange)
  const targeted = [...changed, ...siblingsOf(changed, all)]

  const knownTopics = new Set(positions.map(topicKey))
  const nextOf = (each: TargetedPartition): bigint | undefined => {
    if (!view?.hasRun || !knownTopics.has(topicKey(each))) return undefined
    return each.stored && each.fault !== 'replaced' ? each.stored.offset : each.extent.earliest
  }
  const moves = targeted.map((each) => moveOf(each, nextOf(each)))
  const gone = vanished(targeted, all, found)
  return {
    report: {
      effects: [
        ...moves.map(({ topic, partition, from, to }) => {
          return `Set partition ${partition} of ${topic} ${from === null ? '' : `from ${from} `}to ${to}.`
        }),
        ...gone.map(
          ({ topic, partition }) => `Forget partition ${partition} of ${topic}, which no longer exists.`,
        ),
      ],
      warnings: [...resolved.warnings, ...warningsOf(managed, targeted, moves)],
      moves,
    },
    async write(editor) {
      await editor.removePositions(gone)
      await editor.setPositions(targeted.map(positionOf))
      await editor.addGaps(gapsOf(moves))
    },
  }
}

const topicKey = ({ source, topic }: Pick<ComparedPartition, 'source' | 'topic'>): string =>
  `${source}\0${topic}`

/** Applies the filters. A name that matches nothing is refused as a typo, and not reported as "nothing to do". */
function choose(all: readonly ComparedPartition[], options: SetOffsetsOptions): ComparedPartition[] {
  let chosen = all
  for (const [option, field] of FILTERS) {
    const wanted: readonly unknown[] | undefined = options[option]
    const choices = new Set<unknown>(chosen.map((each) => each[field]))
    const unknown = wanted?.findIndex((each) => !choices.has(each)) ?? -1
    if (unknown >= 0) {
      const name = String(wanted?.[unknown])
      throw new OncewardError('INVALID_OPTION', `The pipeline reads no ${field} '${name}'`, {
        remedy: field === 'partition' ? undefined : suggestName(name, [...choices] as string[]),
      })
    }
    chosen = chosen.filter((each) => wanted?.includes(each[field]) ?? true)
  }
  if (!options.onlyFaulty) return [...chosen]
  return chosen.filter(({ fault }) => fault)
}

/**
 * The other partitions of the changed topics that have no offset yet. Once a topic has any offset, `startAt` no longer
 * applies, and they start at their earliest. They are set explicitly, so that the report shows it.
 */
function siblingsOf(
  changed: readonly TargetedPartition[],
  all: readonly ComparedPartition[],
): TargetedPartition[] {
  const topics = new Set(changed.map(topicKey))
  const keys = new Set(changed.map(partitionKey))
  return all
    .filter((each) => !each.stored && topics.has(topicKey(each)) && !keys.has(partitionKey(each)))
    .map((each) => ({ ...each, to: each.extent.earliest }))
}

/** The stored partitions that no longer exist, because their topic was recreated with fewer. */
function vanished(
  targeted: readonly TargetedPartition[],
  all: readonly ComparedPartition[],
  { positions }: StoreAndSources,
): ManagedPosition[] {
  const replaced = new Set(targeted.filter(({ fault }) => fault === 'replaced').map(topicKey))
  const existing = new Set(all.map(partitionKey))
  return positions.filter((each) => replaced.has(topicKey(each)) && !existing.has(partitionKey(each)))
}

function warningsOf(
  { graph }: Managed,
  targeted: readonly TargetedPartition[],
  moves: readonly OffsetMove[],
): string[] {
  const repeated = total(moves.map((move) => move.repeated))
  const skipped = total(moves.map((move) => move.skipped))
  const replaced = new Set(targeted.filter(({ fault }) => fault === 'replaced').map(({ topic }) => topic))
  const hasEventTime = graph.operators.some(({ operator }) => operator.eventTime === 'assigns')
  return [
    repeated > 0n &&
      `Up to ${counted(repeated, 'record')} would count twice, since state and output keep their first effect. To rebuild, use \`onceward reset\`.`,
    repeated > 0n &&
      hasEventTime &&
      'The watermark does not go back, so event-time steps take old records as late.',
    skipped > 0n &&
      `Up to ${counted(skipped, 'record')} would never be processed. The ranges are kept in the table gaps.`,
    ...[...replaced].map(
      (topic) =>
        `The topic ${topic} was recreated. What was unread in the old one is gone, and records that were copied from it count twice.`,
    ),
    onlyCopyWarning(targeted),
    targeted.some(({ stored }) => stored?.pinned) &&
      'An idempotent output may have seen a batch that has not committed. Its items may come again under another key.',
  ].filter((warning) => warning !== false)
}
