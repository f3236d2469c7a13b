import buffer from 'node:buffer'
import { inspect } from 'node:util'

/** Prints a value of state with nothing left out, so that `state set` can read it back. */
export function showState(value: unknown, breakLength: number): string {
  // No option of `inspect` lifts the limit on the bytes of a Buffer.
  const limits: { INSPECT_MAX_BYTES: number } = buffer
  const limit = limits.INSPECT_MAX_BYTES
  limits.INSPECT_MAX_BYTES = Number.POSITIVE_INFINITY
  try {
    return inspect(value, {
      depth: null,
      maxArrayLength: null,
      maxStringLength: null,
      breakLength,
      compact: true,
    })
  } finally {
    limits.INSPECT_MAX_BYTES = limit
  }
}
