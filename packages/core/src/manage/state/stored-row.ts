import type { StateRow, StoredState } from '../../ports/state.ts'
import { decodeKey, hashKey } from '../../state/state-key.ts'
import type { TableSpec } from '../../state/table-spec.ts'
import { withoutCodec } from './read-state.ts'

/** The hash decides which worker of a group finds the row. Of a composite key, only the user's part is hashed. */
export function rowOf(key: string, isComposite: boolean, value: StateRow['value'], due?: number): StateRow {
  const decoded = decodeKey(key)
  return { key, hash: isComposite ? hashKey((decoded as unknown[])[0]) : hashKey(decoded, key), value, due }
}

/** Decodes a row, or else gives its raw form. An unreadable row is no error here, since it may be the one to mend. */
export function readRow(
  spec: TableSpec<unknown> | undefined,
  row: StoredState,
): { readonly value: unknown; readonly isDecoded: boolean } {
  try {
    if (spec) return { value: spec.decode(spec.adopt(row), row.key), isDecoded: true }
  } catch {}
  return { value: withoutCodec(row.bytes), isDecoded: false }
}
