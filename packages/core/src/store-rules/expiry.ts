import type { ClaimedTable } from '../ports/state.ts'

/**
 * A table's `expiresUntil` after a claim. Nothing deletes an entry when it expires, so without this, removing a `ttl`
 * would bring back every entry that has expired and has not been merged away yet.
 */
export function expiresUntilAfter(stored: number, { hasTtl }: ClaimedTable, time: number): number {
  if (hasTtl) return Number.POSITIVE_INFINITY
  return stored === Number.POSITIVE_INFINITY ? time : stored
}
