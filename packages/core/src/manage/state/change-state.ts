import { SHUFFLE } from '../../graph/share.ts'
import type { StoredTable, StoreView } from '../../ports/management.ts'
import { counted } from '../../shared/counted.ts'
import { checkName } from '../../shared/option-checks.ts'
import { undefinedIfCorrupt } from '../../state/committed/committed-table.ts'
import { type Change, refused } from '../common/change.ts'
import type { Managed } from '../common/managed.ts'
import { isShuffle } from '../common/source-extents.ts'
import { conflictOf, unknownState } from './read-state.ts'

const operatorOf = ({ name }: StoredTable): string => name.split('/')[0] as string

export async function renameState(managed: Managed, from: string, to: string): Promise<Change> {
  checkName('The new name', to)
  return managed.preview(async (found) => {
    const view = managed.existing(found)
    const tables = await tablesOf(view, from)
    if (to === from || to === SHUFFLE) throw refused(`The name '${to}' is taken`, 'Choose another.')
    if ((await view.stateTables()).some((table) => operatorOf(table) === to && !table.isEmpty))
      throw refused(`The store holds state named '${to}' already`, 'Drop that first, or choose another name.')
    await checkFormerCodeIsOut(view, from)
    const conflicts = tables
      .filter(({ isEmpty }) => !isEmpty)
      .flatMap(
        (table) => conflictOf(managed.graph, { ...table, name: to + table.name.slice(from.length) }) ?? [],
      )
    return {
      report: {
        effects: [`Rename the state of '${from}' to '${to}'.`],
        warnings: conflicts
          .slice(0, 1)
          .map((conflict) => `This code would not start afterwards. ${conflict}.`),
      },
      write: (editor) => editor.renameState(from, to),
    }
  })
}

export function dropState(managed: Managed, name: string): Promise<Change> {
  return managed.preview(async (found) => {
    const view = managed.existing(found)
    const collection = (await view.stateTables()).find(
      (table) => table.name === name && table.parameters.collection,
    )
    const tables = collection ? [collection] : await tablesOf(view, name)
    const fits = tables.every((table) => !conflictOf(managed.graph, table))
    if (!fits) await checkFormerCodeIsOut(view, name)
    let keys = 0
    for (const table of tables)
      keys += (await view.countState(table.name).catch(undefinedIfCorrupt)) ?? Number.NaN
    const size = Number.isNaN(keys) ? 'some of it is damaged' : counted(keys, 'row')
    const warnings = [
      managed.graph.signatures.some((signature) => signature.name === name) &&
        `'${name}' starts empty and sees only new input, so its next results lack all that came before. To rebuild it, use \`onceward reset\`.`,
      tables.some(({ kind }) => kind === 'eventTime') &&
        'The watermark starts afresh, so late records can open windows that have closed, and those are emitted again.',
      !fits && 'Stop every worker of the former code before you resume, or it goes on from empty state.',
      (await view.positions()).some(({ pinned }) => pinned) &&
        'An idempotent output may have seen a batch that has not committed. It comes again under the same key, perhaps with other items.',
    ].filter((warning) => warning !== false)
    return {
      report:
        keys !== 0
          ? { effects: [`Delete the state of '${name}': ${size}.`], warnings }
          : { effects: [], warnings: [] },
      write: (editor) => editor.dropState(name),
    }
  })
}

/** All tables of an operator. Apart from its maps and lists, they only make sense together. */
async function tablesOf(view: StoreView, name: string): Promise<StoredTable[]> {
  const all = (await view.stateTables()).filter((table) => table.name !== SHUFFLE)
  const tables = all.filter((table) => operatorOf(table) === name)
  if (tables.length === 0) throw unknownState(name, [...new Set(all.map(operatorOf))])
  return tables
}

/** Refuses to take state away while the code that uses it is still running, or is still needed to empty a shuffle. */
async function checkFormerCodeIsOut(view: StoreView, name: string): Promise<void> {
  if ((await view.positions()).some(isShuffle)) {
    throw refused(
      `A group of workers has left a shuffle, which may hold items for '${name}'`,
      'Stop the group, and run the former code once with --drain and no --workers, which empties it.',
    )
  }
  if (!view.pausedAt && (await view.hasWorkers())) {
    throw refused(
      `Workers are running that use the state of '${name}'`,
      'Stop them, or run `onceward pause` first.',
    )
  }
}
