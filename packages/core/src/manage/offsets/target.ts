import { OncewardError } from '../../shared/errors.ts'
import { partitionKey } from '../../shared/offsets.ts'
import { checkOptions, invalidOption } from '../../shared/option-checks.ts'
import { refused } from '../common/change.ts'
import type { Standing, Surveyed } from '../common/source-extents.ts'

/** Where reading is to go on: at either end, at a time, at an offset, or where a consumer group stands. */
export type OffsetTarget = 'earliest' | 'latest' | Date | bigint | { readonly group: string }

/** A partition, and the offset that a target means in it. */
export interface Aimed extends Standing {
  readonly to: bigint
  /** Where a consumer group stands, if the records from there on have been deleted. */
  readonly lostFrom?: bigint
}

export interface Aim {
  readonly aimed: readonly Aimed[]
  readonly warnings: readonly string[]
}

export function checkTarget(to: unknown): asserts to is OffsetTarget {
  const isValid =
    to === 'earliest' ||
    to === 'latest' ||
    (typeof to === 'bigint' && to >= 0n) ||
    (to instanceof Date && to.getTime() >= 0)
  if (isValid) return
  const isObject = typeof to === 'object' && to !== null && !Array.isArray(to)
  if (isObject) checkOptions('to', to as { group: string }, ['group'])
  const { group } = (to ?? {}) as { group?: unknown }
  if (typeof group !== 'string' || group === '') {
    throw invalidOption('to', "'earliest', 'latest', a Date from 1970 on, a bigint or { group }", to)
  }
}

/** Finds the target in the chosen partitions of each source. A consumer group may leave some out. */
export async function aimAt(
  target: OffsetTarget,
  sources: readonly Surveyed[],
  choose: (source: Surveyed) => readonly Standing[],
): Promise<Aim> {
  const chosen = sources
    .map((source) => [source, choose(source)] as const)
    .filter(([, each]) => each.length > 0)
  const aims = await Promise.all(chosen.map(([source, standings]) => aimIn(source, standings, target)))
  const aimed = aims.flatMap((aim) => aim.aimed)
  if (aimed.length === 0 && chosen.length > 0) {
    throw refused('The consumer group has no offset in any of these partitions', 'Check its name.')
  }
  return { aimed, warnings: [...new Set(aims.flatMap((aim) => aim.warnings))] }
}

async function aimIn(source: Surveyed, standings: readonly Standing[], target: OffsetTarget): Promise<Aim> {
  if (typeof target === 'object' && 'group' in target) return followGroup(source, standings, target.group)
  const extents = standings.map(({ extent }) => extent)
  const offsets =
    target instanceof Date
      ? await source.seeker.offsetsAt(extents, target)
      : extents.map(({ earliest, end }) =>
          target === 'earliest' ? earliest : target === 'latest' ? end : target,
        )
  return { aimed: standings.map((each, index) => within(each, offsets[index] as bigint)), warnings: [] }
}

async function followGroup({ seeker }: Surveyed, standings: readonly Standing[], name: string): Promise<Aim> {
  const { offsets, hasMembers } = await seeker.group(name)
  const committed = new Map(offsets.map((each) => [partitionKey(each), each.offset]))
  const warnings = hasMembers
    ? [`The group ${name} still has members. Stop them first: both would process what they read from now on.`]
    : []
  const aimed = standings.flatMap((standing): Aimed[] => {
    const { topic, partition, extent } = standing
    const offset = committed.get(partitionKey({ topic, partition }))
    if (offset === undefined) {
      warnings.push(`The group ${name} has no offset in partition ${partition} of ${topic}.`)
      return []
    }
    return [
      offset < extent.earliest
        ? { ...standing, to: extent.earliest, lostFrom: offset }
        : within(standing, offset),
    ]
  })
  return { aimed, warnings }
}

function within(standing: Standing, offset: bigint): Aimed {
  const { topic, partition, extent } = standing
  if (offset >= extent.earliest && offset <= extent.end) return { ...standing, to: offset }
  throw new OncewardError('CHANGE_REFUSED', `The partition runs from ${extent.earliest} to ${extent.end}`, {
    topic,
    partition,
    offset,
    remedy: 'Nothing was changed. Choose an offset in that range.',
  })
}
