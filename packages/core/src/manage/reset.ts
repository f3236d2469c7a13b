import type { Graph } from '../graph/graph.ts'
import type { ManagedPosition } from '../ports/management.ts'
import { counted } from '../shared/counted.ts'
import { partitionKey } from '../shared/offsets.ts'
import { checkFlag, checkOptions, invalidOption } from '../shared/option-checks.ts'
import { type Change, refused } from './common/change.ts'
import type { Managed } from './common/managed.ts'
import { comparePartitions, isShuffle, withSourceExtents } from './common/source-extents.ts'
import { sumOf } from './dead-letters/filter.ts'
import { onlyCopyWarning, positionOf, total } from './offsets/moves.ts'
import { resolveTarget, type TargetedPartition } from './offsets/target.ts'

/** The options of a reset. */
export interface ResetOptions {
  /** Where Kafka sources start again. Default `'earliest'`. */
  readonly to?: 'earliest' | 'latest' | Date | undefined
  /** Deletes every row of the tables that `table()` outputs write, in the same transaction. Default false. */
  readonly emptyTables?: boolean | undefined
}

/** What a reset reports beside its sentences. */
export interface ResetDetails {
  /** The generation that it begins. */
  readonly generation: number
  /** The tables that `table()` outputs write. */
  readonly tables: readonly string[]
}

export async function reset(managed: Managed, options: ResetOptions): Promise<Change<ResetDetails>> {
  checkOptions('reset()', options, ['to', 'emptyTables'])
  const { to = 'earliest', emptyTables = false } = options
  if (to !== 'earliest' && to !== 'latest' && !(to instanceof Date && to.getTime() >= 0))
    throw invalidOption('to', "'earliest', 'latest' or a Date from 1970 on", to)
  checkFlag('emptyTables', emptyTables)
  const { graph } = managed
  const sinks = graph.sinks.map(({ sink }) => sink).filter(({ empty }) => empty)
  const tables = [...new Set(sinks.map(({ name }) => name))]
  if (emptyTables && tables.length === 0)
    throw refused('The pipeline has no table() output to empty', 'Pause it, and empty its outputs yourself.')

  return managed.preview(async (found) => {
    const view = managed.existing(found)
    const positions = await view.positions()
    const { targeted } = await withSourceExtents(managed, positions, (sources) =>
      resolveTarget(to, sources, (each) => comparePartitions(each, positions)),
    )
    const set = new Set(targeted.map(partitionKey))
    const others = positions.filter((position) => !set.has(partitionKey(position)))
    // A receiver's log may hold the only copy of what was acknowledged.
    const kept = others.filter(({ isReceived }) => isReceived)
    const removed = others.filter(({ isReceived }) => !isReceived)
    const letters = sumOf(await view.letters.tally({ replayability: 'behind' }))
    const generation = view.generation + 1
    const start = to instanceof Date ? to.toISOString() : `the ${to} offset`
    return {
      report: {
        effects: [
          `Delete all state, and begin generation ${generation}.`,
          ...(targeted.length > 0 ? [`Start ${counted(targeted.length, 'partition')} at ${start}.`] : []),
          ...namesOf(removed).map((name) => `Forget how far the source '${name}' has been read.`),
          ...(emptyTables ? tables.map((name) => `Delete every row of ${name}, whoever wrote it.`) : []),
        ],
        warnings: [
          ...inputWarnings(targeted, kept),
          ...outputWarnings(graph, targeted, emptyTables ? [] : tables),
          ...letterWarnings(letters),
        ],
        generation,
        tables,
      },
      async write(editor) {
        await editor.beginGeneration()
        await editor.removePositions(removed)
        await editor.setPositions(targeted.map(positionOf))
        // Tables are emptied in the reverse of their order of writing, so that rows go before those they refer to.
        if (emptyTables) for (const sink of sinks.toReversed()) await sink.empty?.(editor.transaction)
      },
    }
  })
}

const namesOf = (positions: readonly ManagedPosition[]): string[] => [
  ...new Set(positions.filter((position) => !isShuffle(position)).map(({ source }) => source)),
]

const letterWarnings = (count: number): string[] =>
  count > 0
    ? [
        `${counted(count, 'dead letter')} can no longer be replayed. A record that is not read again then has no effect.`,
      ]
    : []

function inputWarnings(targeted: readonly TargetedPartition[], kept: readonly ManagedPosition[]): string[] {
  const deleted = total(targeted.map(({ extent }) => extent.earliest))
  const passed = total(targeted.map(({ to, extent }) => to - extent.earliest))
  return [
    deleted > 0n &&
      `Kafka has deleted up to ${counted(deleted, 'record')}, which the new state and output will lack.`,
    passed > 0n &&
      `The new state and output will lack up to ${counted(passed, 'record')} from before the start.`,
    onlyCopyWarning(targeted),
    ...namesOf(kept).map(
      (name) =>
        `What the receiver '${name}' has delivered cannot be read again. What waits in its log is kept.`,
    ),
  ].filter((warning) => warning !== false)
}

function outputWarnings(
  graph: Graph,
  targeted: readonly TargetedPartition[],
  fullTables: readonly string[],
): string[] {
  const repeated = total(
    targeted.map(({ stored, to, fault }) =>
      stored && fault !== 'replaced' && stored.offset > to ? stored.offset - to : 0n,
    ),
  )
  const records = repeated > 0n ? `up to ${counted(repeated, 'record')}` : 'any record that is read again'
  const others = [...new Set(graph.sinks.filter(({ sink }) => !sink.empty).map(({ label }) => label))]
  return [
    fullTables.length > 0 &&
      `Unless ${fullTables.join(' and ')} ${fullTables.length > 1 ? 'are' : 'is'} emptied, ${records} would count twice there. Add --empty-tables, or pause first and empty them before you resume.`,
    others.length > 0 &&
      `What ${others.join(' and ')} got so far stays, so ${records} would count twice there.`,
  ].filter((warning) => warning !== false)
}
