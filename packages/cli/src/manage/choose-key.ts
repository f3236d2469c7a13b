import type { Key, Management } from '@onceward/core'
import { parseJson } from './parse-value.ts'

/** The keys that a text on the command line may mean. For example, `42` may be a number or a string. */
export function readingsOf(text: string): [Key, ...Key[]] {
  try {
    const key = parseJson(text) as Key
    // A number that does not print back as it was typed may have been rounded to another key, so it counts only as a
    // string.
    return typeof key === 'number' && String(key) !== text ? [text] : [key, text]
  } catch {
    return [text]
  }
}

/**
 * Picks the key that the text means: the candidate that has state, or else the one with the same type as the
 * operator's other keys.
 */
export async function chooseKey({ state }: Management, operator: string, text: string): Promise<Key> {
  const readings = readingsOf(text)
  if (readings.length === 1) return readings[0]
  for (const key of readings) {
    if (await state.get(operator, key).catch(unreadableAs(true))) return key
  }
  const page = await state.list(operator, { limit: 1 }).catch(unreadableAs(undefined))
  return readings.find((key) => typeof key === typeof page?.entries[0]?.key) ?? readings[0]
}

/**
 * Turns the error for state that its codec cannot read into `result`, so that a command can still repair that state.
 */
const unreadableAs =
  <Result>(result: Result) =>
  (error: { readonly code?: string }): Result => {
    if (error.code === 'INCOMPATIBLE_STATE') return result
    throw error
  }
