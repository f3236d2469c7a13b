/** Deeper text could exhaust the server's stack, which would stop the pipeline and blame no row. */
const MAX_DEPTH = 300

/** Checks the text and leaves it as it is, so its numbers keep every digit. */
export function encodeRawJson(value: unknown): string {
  if (typeof value !== 'string') throw new Error('is listed in rawJson and needs JSON as text')
  if (!value.isWellFormed()) throw new Error('cannot hold half a surrogate pair')
  if (isDeeperThan(MAX_DEPTH, parse(value))) throw new Error(`cannot hold JSON over ${MAX_DEPTH} levels deep`)
  return value
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    throw new Error('needs valid JSON')
  }
}

function isDeeperThan(levels: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false
  return levels === 0 || Object.values(value).some((inner) => isDeeperThan(levels - 1, inner))
}
