import { type Encoder, OncewardError } from '@onceward/core'
import { encodeJson, messageOf } from '@onceward/core/internal'

export type Encode<T> = (given: T | null) => string | Uint8Array | null

export const isRaw = (given: unknown): given is string | Uint8Array =>
  typeof given === 'string' || given instanceof Uint8Array

/** Text and bytes as they are, and anything else as JSON. */
export const PLAIN: Encoder<unknown> = {
  open: async () => (given) => (isRaw(given) ? given : encodeJson(given)),
}

/** Throws unless `raw` is bytes, or text that UTF-8 can hold unchanged. */
export function checkRaw(what: string, raw: unknown): string | Uint8Array {
  if (!isRaw(raw))
    throw new TypeError(`${what} must be text or bytes, but is ${raw === null ? raw : typeof raw}`)
  if (typeof raw === 'string' && !raw.isWellFormed())
    throw new TypeError(`${what} holds half a surrogate pair, which UTF-8 cannot`)
  return raw
}

/**
 * Opens an encoder, and wraps it so that `null` bypasses it, and an error says whether the key or the value
 * failed.
 */
export async function openEncoder<T>(
  encoder: Encoder<T>,
  topic: string,
  field: 'key' | 'value',
): Promise<Encode<T>> {
  const encode = await encoder.open({ topic, field })
  return (given) => {
    try {
      return given === null ? null : checkRaw('its encoding', encode(given))
    } catch (cause) {
      throw cause instanceof OncewardError ? cause : new Error(`${field}: ${messageOf(cause)}`, { cause })
    }
  }
}
