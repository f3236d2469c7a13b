/** What `snapshotOf` gives for a value that it cannot be sure to copy faithfully. */
export const NOT_PLAIN = Symbol('not plain')

/** More would cost more than it saves. It also ends a cycle. */
const MAX_PARTS = 2000
const BYTES_PER_PART = 64

/**
 * A deep copy of plain data, for comparing with later. `structuredClone` would not do: it turns instances of
 * classes into plain objects, and drops their private fields, without a word.
 *
 * A copy that is to stand in for the value must be `exact`. It then also gives up at functions, which may have captured
 * what changes, at fields that a copy would lose, and at an object that is there twice.
 */
export function snapshotOf(value: unknown, { exact = false } = {}): unknown {
  const seen = exact ? new Set<unknown>() : undefined
  let left = MAX_PARTS
  const copy = (part: unknown): unknown => {
    if (--left < 0) return undefined
    if (seen && typeof part === 'function') left = -1
    if (typeof part !== 'object' || part === null) return part
    if (seen && (seen.size === seen.add(part).size || hasHiddenFields(part))) left = -1
    if (left < 0) return undefined
    switch (Object.getPrototypeOf(part)) {
      case Object.prototype: {
        const fields: Record<string, unknown> = { ...part }
        for (const name in fields) fields[name] = copy(fields[name])
        return fields
      }
      case Array.prototype:
        return (part as unknown[]).map(copy)
      case Date.prototype:
        return new Date(part as Date)
      case Buffer.prototype:
        left -= (part as Buffer).length / BYTES_PER_PART
        return left < 0 ? undefined : Buffer.from(part as Buffer)
      case Map.prototype:
        return new Map(Array.from(part as Map<unknown, unknown>, ([key, each]) => [copy(key), copy(each)]))
      case Set.prototype:
        return new Set(Array.from(part as Set<unknown>, copy))
      default:
        left = -1
        return undefined
    }
  }
  const copied = copy(value)
  return left < 0 ? NOT_PLAIN : copied
}

function hasHiddenFields(part: object): boolean {
  if (Buffer.isBuffer(part)) return false
  if (Array.isArray(part)) return part.length > MAX_PARTS || Reflect.ownKeys(part).length !== part.length + 1
  const copied = Object.getPrototypeOf(part) === Object.prototype ? Object.keys(part).length : 0
  return Reflect.ownKeys(part).length !== copied
}
