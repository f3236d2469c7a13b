/** Turns items into a file. */
export interface Format<T, Row> {
  /** With its dot. */
  readonly extension: string
  /** Throws if the format cannot hold the item. The row must not change when the item does. */
  rowOf(item: T): Row
  /** Gets at least one row. It must not fail for rows that `rowOf` made, since no record could be blamed. */
  pack(rows: readonly Row[]): Promise<Uint8Array>
}

/** Names a value in an error without showing users' text. */
export function kindOf(value: unknown): string {
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? 'an invalid Date' : 'a Date'
  if (typeof value === 'string') return value.isWellFormed() ? 'text' : 'text with half a surrogate pair'
  if (value instanceof Uint8Array) return 'bytes'
  if (typeof value === 'function') return 'a function'
  return typeof value === 'object' && value !== null ? 'an object' : String(value)
}

export function fieldsOf(item: unknown): Record<string, unknown> {
  if (typeof item === 'object' && item !== null) return item as Record<string, unknown>
  throw new Error(`a row must be an object, but is ${kindOf(item)}`)
}
