const MAX_DEPTH = 300

/** Like JSON.stringify, but writes a bigint in full, and refuses values that it would turn into null or `{}`. */
export function encodeJson(given: unknown, depth = 0): string {
  if (depth > MAX_DEPTH)
    throw new Error(`cannot hold a value that is circular or over ${MAX_DEPTH} levels deep`)
  if (given instanceof Uint8Array) throw new Error('cannot hold bytes')
  if (given instanceof Date && Number.isNaN(given.getTime())) throw new Error('cannot hold an invalid Date')
  const { toJSON } = (typeof given === 'object' && given !== null ? given : {}) as { toJSON?: unknown }
  const value: unknown = typeof toJSON === 'function' ? toJSON.call(given) : given

  if (value === null || typeof value === 'boolean' || typeof value === 'bigint' || Number.isFinite(value)) {
    return String(value)
  }
  if (typeof value === 'string') return JSON.stringify(value)
  if (Array.isArray(value))
    return `[${Array.from(value, (item) => encodeJson(item ?? null, depth + 1)).join()}]`
  const kind = Object.prototype.toString.call(value).slice(8, -1)
  if (kind !== 'Object')
    throw new Error(`cannot hold ${typeof value === 'number' ? value : `a value of type ${kind}`}`)
  const fields = Object.entries(value as object).filter(([, field]) => field !== undefined)
  return `{${fields.map(([name, field]) => `${JSON.stringify(name)}:${encodeJson(field, depth + 1)}`).join()}}`
}
