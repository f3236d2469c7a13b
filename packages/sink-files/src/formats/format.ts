/** Turns items into a file. */
export interface Format<T, Row> {
  /** The file name's extension, with its dot. */
  readonly extension: string
  /**
   * Converts an item, or throws if the format cannot hold it. The row must not share anything mutable with
   * the item.
   */
  rowOf(item: T): Row
  /**
   * Makes a file's bytes from one or more rows. It must not fail for rows that `rowOf` made, since by then no
   * record can be blamed.
   */
  pack(rows: readonly Row[]): Promise<Uint8Array>
}

/** Describes a value for an error message, without showing the user's text. */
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
