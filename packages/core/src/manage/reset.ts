import type { Graph } from '../graph/graph.ts'
import type { ManagedPosition } from '../ports/management.ts'
import { counted } from '../shared/counted.ts'
import { partitionKey } from '../shared/offsets.ts'
import { checkFlag, checkOptions, invalidOption } from '../shared/option-checks.ts'
import { type Change, refused } from './common/change.ts'
import type { Managed } from './common/managed.ts'
import { isShuffle, standingsOf, withSurvey } from './common/source-extents.ts'
import { sumOf } from './dead-letters/filter.ts'
import { onlyCopyWarning, positionOf, total } from './offsets/moves.ts'
import { type Aimed, aimAt } from './offsets/target.ts'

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
    const { aimed } = await withSurvey(managed, positions, (sources) =>
      aimAt(to, sources, (each) => standingsOf(each, positions)),
    )
    const set = new Set(aimed.map(partitionKey))
    const others = positions.filter((position) => !set.has(partitionKey(position)))
    // A receiver's log may hold the only copy of what was acknowledged.
    const kept = others.filter(({ isReceived }) => isReceived)
    const removed = others.filter(({ isReceived }) => !isReceived)
    const letters = sumOf(await view.letters.tally({ standing: 'behind' }))
    const generation = view.generation + 1
    const start = to instanceof Date ? to.toISOString() : `the ${to} offset`
    return {
      report: {
        effects: [
          `Delete all state, and begin generation ${generation}.`,
          ...(aimed.length > 0 ? [`Start ${counted(aimed.length, 'partition')} at ${start}.`] : []),
          ...namesOf(removed).map((name) => `Forget how far the source '${name}' has been read.`),
          ...(emptyTables ? tables.map((name) => `Delete every row of ${name}, whoever wrote it.`) : []),
        ],
        warnings: [
          ...inputWarnings(aimed, kept),
          ...outputWarnings(graph, aimed, emptyTables ? [] : tables),
          ...letterWarnings(letters),
        ],
        generation,
        tables,
      },
      async write(editor) {
        await editor.beginGeneration()
        await editor.removePositions(removed)
        await editor.setPositions(aimed.map(positionOf))
        // Rows that refer to others are written after them, so they go first.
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

function inputWarnings(aimed: readonly Aimed[], kept: readonly ManagedPosition[]): string[] {
  const deleted = total(aimed.map(({ extent }) => extent.earliest))
  const passed = total(aimed.map(({ to, extent }) => to - extent.earliest))
  return [
    deleted > 0n &&
      `Kafka has deleted up to ${counted(deleted, 'record')}, which the new state and output will lack.`,
    passed > 0n &&
      `The new state and output will lack up to ${counted(passed, 'record')} from before the start.`,
    onlyCopyWarning(aimed),
    ...namesOf(kept).map(
      (name) =>
        `What the receiver '${name}' has delivered cannot be read again. What waits in its log is kept.`,
    ),
  ].filter((warning) => warning !== false)
}

function outputWarnings(graph: Graph, aimed: readonly Aimed[], fullTables: readonly string[]): string[] {
  const repeated = total(
    aimed.map(({ stored, to, fault }) =>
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
