/** A place in a value whose type is no longer what it was. */
export interface TypeChange {
  /** Such as `.lines[0].cents`. Empty for the value itself. */
  readonly path: string
  readonly before: string
  readonly after: string
}

function typeOf(value: unknown): string {
  if (typeof value !== 'object') return typeof value
  if (value instanceof Uint8Array) return 'bytes'
  if (Array.isArray(value)) return 'list'
  return [Date, Map, Set].find((type) => value instanceof type)?.name ?? 'object'
}

function partsOf(value: unknown): Map<string, unknown> {
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return new Map()
  if (value instanceof Map) return new Map([...value].map(([key, part]) => [`.get(${String(key)})`, part]))
  if (Array.isArray(value) || value instanceof Set)
    return new Map([...value].map((part, index) => [`[${index}]`, part]))
  return new Map(Object.entries(value).map(([name, part]) => [`.${name}`, part]))
}

/** The first place where the two differ in type. Null, undefined and a missing field go with any type. */
export function typeChange(before: unknown, after: unknown, path = ''): TypeChange | undefined {
  if (before === undefined || before === null || after === undefined || after === null) return undefined
  if (typeOf(before) !== typeOf(after)) return { path, before: typeOf(before), after: typeOf(after) }
  const oldParts = partsOf(before)
  // A new member of a collection is compared with the last old member.
  const sibling = typeOf(before) === 'object' ? undefined : [...oldParts.values()].at(-1)
  for (const [step, part] of partsOf(after)) {
    const change = typeChange(oldParts.has(step) ? oldParts.get(step) : sibling, part, path + step)
    if (change) return change
  }
  return undefined
}
