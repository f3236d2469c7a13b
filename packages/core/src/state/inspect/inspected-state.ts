// A key's state as a person looks at it. All of its entries are put together, wherever they are stored.

import type { InspectedState, StatePart } from '../../ports/management.ts'
import type { StoredState } from '../../ports/state.ts'
import type { TableSpec } from '../common/table-spec.ts'
import { parse, stringify } from '../encoding/tagged-json.ts'
import {
  BOUNDS_PART,
  keyOfMapEntry,
  lastNumberOf,
  MAP_ENTRY,
  OVERFLOW_PART,
} from '../sub-keys/sub-key-forms.ts'

/** Commands do not show these tables by themselves. Each is a part of the table whose name it extends. */
export function isCompanion(table: string): boolean {
  return table.includes('/') && [OVERFLOW_PART, BOUNDS_PART].includes(table.slice(table.lastIndexOf('/') + 1))
}

export const overflowOf = (table: string): string => `${table}/${OVERFLOW_PART}`

export const companionsOf = (table: string): string[] => [overflowOf(table), `${table}/${BOUNDS_PART}`]

/** For a table that has an overflow: whether the key's list is there. An inline list is a JSON array. */
export const hasOverflowed = ({ bytes }: StoredState): boolean => bytes.toString('latin1', 0, 1) === '{'

/** A map or a list of `process()`. There must be a part. */
export function collectionOf(parts: readonly StatePart[]): InspectedState {
  const { key, version } = parts[0] as StatePart
  const shown = parts.map(({ subKey, bytes }) =>
    subKey.startsWith(MAP_ENTRY) ? [keyOfMapEntry(subKey), withoutCodec(bytes)] : withoutCodec(bytes),
  )
  return { key, version, due: undefined, bytes: Buffer.from(stringify(shown)), parts }
}

/** A list that has overflowed. Each of its parts is a JSON list of one entry. */
export function overflowedList(root: StoredState, unordered: readonly StatePart[]): InspectedState {
  // The last number of a sub-key is the entry's arrival, or else its time.
  const rankOf = ({ subKey }: StatePart): number => lastNumberOf(subKey)
  const parts = unordered.toSorted((a, b) => rankOf(a) - rankOf(b))
  const entries = parts.map(({ bytes }) => bytes.subarray(1, -1).toString())
  return { ...root, bytes: Buffer.from(`[${entries.join()}]`), parts }
}

/** The value as the operator would see it. A map of `process()` is a `Map`. */
export function valueOfState(spec: TableSpec<unknown>, state: InspectedState): unknown {
  const decode = (stored: StoredState): unknown => spec.decode(spec.adopt(stored), stored.key)
  const { parts } = state
  if (!parts) return decode(state)
  if (spec.traits.layout !== 'sub-keys') return parts.flatMap(decode)
  return spec.signature.parameters.collection === 'map'
    ? new Map(parts.map((part) => [keyOfMapEntry(part.subKey), decode(part)]))
    : parts.map(decode)
}

/** The bytes as tagged JSON, or as they are if they are not that. */
export function withoutCodec(bytes: Buffer): unknown {
  try {
    return parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes))
  } catch {
    return bytes
  }
}
