import type { Decoder } from '@onceward/core'
import { parseTagged } from '@onceward/core/internal'

/** Reads what `stringifyTagged` wrote. Text that is not JSON, which a test may send, is returned as it is. */
export function itemDecoder<T>(): Decoder<T> {
  return {
    decode(bytes, start, end) {
      if (start < 0) return null as T
      const text = bytes.toString('utf8', start, end)
      try {
        return parseTagged(text) as T
      } catch (error) {
        if (error instanceof SyntaxError) return text as T
        throw error
      }
    },
  }
}
