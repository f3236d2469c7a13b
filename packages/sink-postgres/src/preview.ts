// What a keyed table would hold, for tests with no database. Defaults and constraints play no part.
import { encodeKey } from '@onceward/core/internal'
import type { UpsertSpec } from './options.ts'
import { keyValues, partsOf } from './rows/operations.ts'
import type { Row } from './rows/row-reader.ts'

export function previewChanges(
  { key, columns, ignore, add }: UpsertSpec,
  changes: readonly unknown[],
): Row[] {
  const rows = new Map<string, Row>()
  for (const [givenKey, value] of changes.map(partsOf)) {
    const values = keyValues(
      key.map((name) => ({ name })),
      givenKey,
    )
    const identity = encodeKey(values)
    const stored = rows.get(identity)
    if (value === null) rows.delete(identity)
    if (value === null || (stored && ignore)) continue
    const row: Record<string, unknown> = {
      ...stored,
      ...Object.fromEntries(key.map((name, index) => [name, values[index]])),
    }
    for (const [name, field] of Object.entries(value)) {
      if (field === undefined || columns?.includes(name) === false) continue
      row[name] = add.includes(name) && name in row ? (row[name] as number) + (field as number) : field
    }
    rows.set(identity, row)
  }
  return [...rows.values()]
}

export function previewUpserts(spec: UpsertSpec, rows: readonly Row[]): Row[] {
  return previewChanges(
    spec,
    rows.map((row) => [row, row]),
  )
}
