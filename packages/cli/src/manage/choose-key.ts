import type { Key, Management } from '@onceward/core'
import { parseJson } from './parse-value.ts'

/** `42` may stand for a number or for text. */
export function readingsOf(text: string): [Key, ...Key[]] {
  try {
    const key = parseJson(text) as Key
    // A long number must not find the key that it rounds to.
    return typeof key === 'number' && String(key) !== text ? [text] : [key, text]
  } catch {
    return [text]
  }
}

/** The reading that has state. For a new key, the one that has the type of the operator's other keys. */
export async function chooseKey({ state }: Management, operator: string, text: string): Promise<Key> {
  const readings = readingsOf(text)
  if (readings.length === 1) return readings[0]
  for (const key of readings) {
    if (await state.get(operator, key).catch(unreadableAs(true))) return key
  }
  const page = await state.list(operator, { limit: 1 }).catch(unreadableAs(undefined))
  return readings.find((key) => typeof key === typeof page?.entries[0]?.key) ?? readings[0]
}

/** A row that its codec cannot read must not stand in the way of the command that mends it. */
const unreadableAs =
  <Result>(result: Result) =>
  (error: { readonly code?: string }): Result => {
    if (error.code === 'INCOMPATIBLE_STATE') return result
    throw error
  }
