// JSON in which an object with one `$tag` field stands for a value that JSON lacks. It is a stored format:
// tags may be added, but never changed.

const MAX_DEPTH = 300

/** Writes a value exactly, or throws if it would not come back the same. */
export function stringify(value: unknown, sortFields = false, depth = 0): string {
  switch (typeof value) {
    case 'string':
      return JSON.stringify(value)
    case 'number':
      if (Object.is(value, -0)) return sortFields ? '0' : '-0'
      return Number.isFinite(value) ? String(value) : `{"$number":"${value}"}`
    case 'boolean':
      return String(value)
    case 'bigint':
      return `{"$bigint":"${value}"}`
    case 'undefined':
      return '{"$undefined":0}'
    case 'object':
      if (depth === 0 && !sortFields && isJson(value, 0)) return JSON.stringify(value)
      if (depth > MAX_DEPTH) throw new RangeError(`a value that is circular or over ${MAX_DEPTH} levels deep`)
      return value === null ? 'null' : stringifyObject(value, sortFields, depth + 1)
    default:
      throw new Error(`a ${typeof value} cannot be stored`)
  }
}

/** Whether the value needs no tag. JSON.stringify then gives the same text, in one piece and several times faster. */
function isJson(value: unknown, depth: number): boolean {
  if (typeof value === 'number') return Number.isFinite(value) && !Object.is(value, -0)
  if (typeof value !== 'object') return typeof value === 'string' || typeof value === 'boolean'
  if (value === null) return true
  if (depth > MAX_DEPTH || 'toJSON' in value) return false
  const prototype = Object.getPrototypeOf(value)
  if (prototype === Array.prototype) {
    for (const item of value as unknown[]) if (!isJson(item, depth + 1)) return false
    return true
  }
  if (prototype !== Object.prototype) return false
  for (const name in value)
    if (name.startsWith('$') || !isJson((value as Record<string, unknown>)[name], depth + 1)) return false
  return true
}

function stringifyObject(value: object, sortFields: boolean, depth: number): string {
  const list = (items: Iterable<unknown>): string => {
    let text = ''
    for (const item of items) text += `${text && ','}${stringify(item, sortFields, depth)}`
    return `[${text}]`
  }
  switch (Object.getPrototypeOf(value)) {
    case Array.prototype:
      return list(value as unknown[])
    case null: {
      // With a prototype, it would come back with entries such as `constructor`. Keys only have to compare equal.
      const plain = stringifyObject({ ...value }, sortFields, depth)
      return sortFields ? plain : `{"$dictionary":${plain}}`
    }
    case Object.prototype: {
      const fields = value as Record<string, unknown>
      const names = sortFields ? Object.keys(fields).sort() : Object.keys(fields)
      if (names[0]?.startsWith('$')) return `{"$object":${list(names.map((name) => [name, fields[name]]))}}`
      let text = ''
      for (const name of names) {
        text += `${text && ','}${JSON.stringify(name)}:${stringify(fields[name], sortFields, depth)}`
      }
      return `{${text}}`
    }
    case Date.prototype:
      return `{"$date":${JSON.stringify(value)}}`
    case Map.prototype:
      return `{"$map":${list(value as Map<unknown, unknown>)}}`
    case Set.prototype:
      return `{"$set":${list(value as Set<unknown>)}}`
    case Buffer.prototype:
    case Uint8Array.prototype: {
      const tag = sortFields || Buffer.isBuffer(value) ? '$buffer' : '$uint8array'
      return `{"${tag}":"${Buffer.from(value as Uint8Array).toString('base64')}"}`
    }
    default:
      throw new Error(`an instance of ${value.constructor?.name ?? 'a class'} cannot be stored`)
  }
}

export function parse(text: string): unknown {
  const value: unknown = JSON.parse(text)
  return text.includes('{"$') ? revive(value) : value
}

function revive(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value
  if (Array.isArray(value)) return value.map(revive)
  const fields = value as Record<string, unknown>
  const names = Object.keys(fields)
  const [tag] = names
  if (tag?.startsWith('$')) return untag(tag, fields[tag])
  for (const name of names) fields[name] = revive(fields[name])
  return fields
}

function untag(tag: string, content: unknown): unknown {
  switch (tag) {
    case '$bigint':
      return BigInt(content as string)
    case '$number':
      return Number(content)
    case '$undefined':
      return undefined
    case '$date':
      return new Date((content as string | null) ?? Number.NaN)
    case '$map':
      return new Map(revive(content) as [unknown, unknown][])
    case '$set':
      return new Set(revive(content) as unknown[])
    case '$object':
      return Object.fromEntries(revive(content) as [string, unknown][])
    case '$dictionary':
      return Object.setPrototypeOf(revive(content), null)
    case '$buffer':
      return Buffer.from(content as string, 'base64')
    case '$uint8array':
      return new Uint8Array(Buffer.from(content as string, 'base64'))
    default:
      throw new Error(`unknown tag ${tag}`)
  }
}
