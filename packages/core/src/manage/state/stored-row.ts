import type { InspectedState } from '../../ports/management.ts'
import type { TableSpec } from '../../state/common/table-spec.ts'
import { valueOfState, withoutCodec } from '../../state/inspect/inspected-state.ts'

/** Decodes a row, or else gives its raw form. An unreadable row is no error here, since it may be the one to mend. */
export function readRow(
  spec: TableSpec<unknown> | undefined,
  row: InspectedState,
): { readonly value: unknown; readonly isDecoded: boolean } {
  try {
    if (spec) return { value: valueOfState(spec, row), isDecoded: true }
  } catch {}
  return { value: withoutCodec(row.bytes), isDecoded: false }
}
