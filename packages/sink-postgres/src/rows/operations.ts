import type { Column } from '../catalog/table-info.ts'
import type { Operation } from './fold.ts'
import type { Cells, Row, RowReader } from './row-reader.ts'

/**
 * The values of the key columns. A change may give its key as an object, as a tuple, or as a bare value if
 * there is one key column.
 */
export function keyValues(
  key: readonly { name: string; type?: Column['type'] }[],
  given: unknown,
): unknown[] {
  if (typeof given === 'object' && given !== null && key.every(({ name }) => name in given)) {
    return key.map(({ name }) => (given as Row)[name])
  }
  if (key.length === 1)
    return Array.isArray(given) && !key[0]?.type?.isArray && given.length === 1 ? given : [given]
  if (Array.isArray(given) && given.length === key.length) return given
  throw new Error(`the key must be an object or a tuple of ${key.map(({ name }) => name).join(', ')}`)
}

export function partsOf(change: unknown): readonly [unknown, Row | null] {
  return (Array.isArray(change) ? change : [(change as Row).key, (change as Row).value]) as [
    unknown,
    Row | null,
  ]
}

/**
 * The operation for a change. A null value deletes the key. Any other value is put, and may leave out the key
 * columns.
 */
export function changeOperation(key: readonly Column[], reader: RowReader, change: unknown): Operation {
  const [givenKey, value] = partsOf(change)
  const cells: Cells = value === null ? [] : reader.cellsOf(value)
  const values = keyValues(key, givenKey)
  for (const [position, { index, name, encode }] of key.entries()) {
    const cell = encode(values[position] ?? null)
    if (cells[index] !== undefined && cells[index] !== cell)
      throw new Error(`the key and the row disagree on '${name}'`)
    cells[index] = cell
  }
  return { cells, deletes: value === null }
}
