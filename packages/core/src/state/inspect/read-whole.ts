import type { InspectedState, StatePart } from '../../ports/management.ts'
import type { NewSegment } from '../../ports/segments.ts'
import type { StoredState, TableContents } from '../../ports/state.ts'
import { BlockReader } from '../../runs/format/block.ts'
import { toByteString } from '../../runs/format/keys.ts'
import { unpackPage } from '../../runs/format/page.ts'
import { readIndex } from '../../runs/format/segment-index.ts'
import { ALL_KEYS, isExcluded } from '../../runs/segment.ts'
import { pushTo } from '../../shared/push-to.ts'
import { splitEntryKey } from '../committed/changes.ts'
import { stateOf } from '../committed/committed-table.ts'
import { keyOwnerOf } from '../committed/key-owner.ts'
import { collectionOf, overflowedList, overflowOf } from './inspected-state.ts'

/** A table of a store that has everything in memory. */
export interface WholeTable extends Pick<TableContents, 'form' | 'expiresUntil'> {
  readonly segments: Iterable<NewSegment>
  readonly rows: Iterable<StoredState>
}

/**
 * All that a table holds at the time `now`, by key, for the test kit. It never waits, and it goes the plain way: it reads
 * every segment from the lowest run up, and lets later entries replace earlier ones.
 */
export function readWhole(
  name: string,
  tableOf: (name: string) => WholeTable | undefined,
  now: number,
): Map<string, InspectedState> {
  const states = new Map<string, InspectedState>()
  const overflow = partsByKey(entriesOf(tableOf(overflowOf(name)), now))
  const entries = entriesOf(tableOf(name), now)
  for (const { subKey, ...state } of entries) {
    const parts = overflow.get(state.key)
    if (subKey === undefined) states.set(state.key, parts ? overflowedList(state, parts) : state)
  }
  for (const [key, parts] of partsByKey(entries)) states.set(key, collectionOf(parts))
  return states
}

type WholeEntry = StoredState & { readonly subKey?: string | undefined }

function partsByKey(entries: readonly WholeEntry[]): Map<string, StatePart[]> {
  const byKey = new Map<string, StatePart[]>()
  for (const entry of entries) if (entry.subKey !== undefined) pushTo(byKey, entry.key, entry as StatePart)
  return byKey
}

/** The live entries, in the order of their keys. */
function entriesOf(table: WholeTable | undefined, now: number): WholeEntry[] {
  if (!table) return []
  const entries = new Map<string, WholeEntry>([...table.rows].map((row) => [toByteString(row.key), row]))
  const owner = keyOwnerOf(ALL_KEYS, table.form, 'keys')
  const block = new BlockReader()
  const { entry } = block
  const segments = [...table.segments].filter(({ tree }) => tree === 'keys').sort((a, b) => a.run - b.run)
  for (const { id, data, bytes, indexBytes, exclusions } of segments) {
    const pageAt = (start: number, end: number): Buffer => unpackPage(data.subarray(start, end), id, start)
    const { lastKeys, starts } = readIndex(pageAt(bytes - indexBytes, bytes))
    for (const page of lastKeys.keys()) {
      const content = pageAt(starts[page] as number, starts[page + 1] as number)
      for (block.open(content, content.length); block.next(); ) {
        if (exclusions.length > 0 && isExcluded(entry, owner.hashOf(entry), exclusions)) continue
        const { key, subKey } = splitEntryKey(entry.keyText())
        if (entry.isTombstone) entries.delete(entry.keyText())
        else entries.set(entry.keyText(), { ...stateOf(key, entry, entry.value()), subKey })
      }
    }
  }
  const expiredBy = Math.min(now, table.expiresUntil)
  return [...entries.keys()]
    .sort()
    .map((key) => entries.get(key) as WholeEntry)
    .filter(({ due = Number.NaN }) => !(due <= expiredBy))
}
