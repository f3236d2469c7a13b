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
import { type Standing, type Surveyed, standingsOf, withSurvey } from '../common/source-extents.ts'
import { gapsOf, moveOf, type OffsetMove, onlyCopyWarning, positionOf, total } from './moves.ts'
import { type Aimed, aimAt, checkTarget, type OffsetTarget } from './target.ts'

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
  // The sources are asked behind the fence too: an end from before it may lie behind what a worker has read since.
  return managed.preview(async (view) => {
    const positions = (await view?.positions()) ?? []
    return withSurvey(managed, positions, (sources) =>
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

interface ScreenResult {
  readonly view: StoreView | undefined
  readonly positions: readonly ManagedPosition[]
  readonly sources: readonly Surveyed[]
}

async function propose(
  managed: Managed,
  options: SetOffsetsOptions,
  found: ScreenResult,
): Promise<Proposal<SetOffsetsDetails>> {
  const { view, positions, sources } = found
  const standings = new Map(sources.map((source) => [source, standingsOf(source, positions)]))
  const all = [...standings.values()].flat()
  const chosen = new Set(choose(all, options))
  const aim = await aimAt(
    options.to,
    sources,
    (source) => standings.get(source)?.filter((each) => chosen.has(each)) ?? [],
  )
  // An offset that is given as it stands is still written. That accepts a log which was truncated and has regrown.
  const isChange = ({ stored, to, fault }: Aimed): boolean =>
    stored?.offset !== to || fault !== undefined || typeof options.to === 'bigint'
  const changed = aim.aimed.filter(isChange)
  const aimed = [...changed, ...siblingsOf(changed, all)]

  const knownTopics = new Set(positions.map(topicKey))
  const nextOf = (each: Aimed): bigint | undefined => {
    if (!view?.hasRun || !knownTopics.has(topicKey(each))) return undefined
    return each.stored && each.fault !== 'replaced' ? each.stored.offset : each.extent.earliest
  }
  const moves = aimed.map((each) => moveOf(each, nextOf(each)))
  const gone = vanished(aimed, all, found)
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
      warnings: [...aim.warnings, ...warningsOf(managed, aimed, moves)],
      moves,
    },
    async write(editor) {
      await editor.removePositions(gone)
      await editor.setPositions(aimed.map(positionOf))
      await editor.addGaps(gapsOf(moves))
    },
  }
}

const topicKey = ({ source, topic }: Pick<Standing, 'source' | 'topic'>): string => `${source}\0${topic}`

/** A name that matches nothing is a slip, and must not pass for "nothing to do". */
function choose(all: readonly Standing[], options: SetOffsetsOptions): Standing[] {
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

/** Once a topic has an offset, `startAt` no longer applies to its other partitions. The report must show that. */
function siblingsOf(changed: readonly Aimed[], all: readonly Standing[]): Aimed[] {
  const topics = new Set(changed.map(topicKey))
  const keys = new Set(changed.map(partitionKey))
  return all
    .filter((each) => !each.stored && topics.has(topicKey(each)) && !keys.has(partitionKey(each)))
    .map((each) => ({ ...each, to: each.extent.earliest }))
}

/** A topic may have been recreated with fewer partitions. */
function vanished(
  aimed: readonly Aimed[],
  all: readonly Standing[],
  { positions }: ScreenResult,
): ManagedPosition[] {
  const replaced = new Set(aimed.filter(({ fault }) => fault === 'replaced').map(topicKey))
  const existing = new Set(all.map(partitionKey))
  return positions.filter((each) => replaced.has(topicKey(each)) && !existing.has(partitionKey(each)))
}

function warningsOf({ graph }: Managed, aimed: readonly Aimed[], moves: readonly OffsetMove[]): string[] {
  const repeated = total(moves.map((move) => move.repeated))
  const skipped = total(moves.map((move) => move.skipped))
  const replaced = new Set(aimed.filter(({ fault }) => fault === 'replaced').map(({ topic }) => topic))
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
    onlyCopyWarning(aimed),
    aimed.some(({ stored }) => stored?.pinned) &&
      'An idempotent output may have seen a batch that has not committed. Its items may come again under another key.',
  ].filter((warning) => warning !== false)
}
