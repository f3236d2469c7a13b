// A segment may hold the keys of several workers, since slots change hands. So a worker that has merged its own keys
// out of a segment cannot delete it. It adds an exclusion, and the store deletes the segment when no key is left.

import type { Exclusion, SegmentInfo } from '../ports/segments.ts'
import type { KeyShare } from '../ports/state.ts'

/** The exclusions of a segment with one more added, or `undefined` if they then cover every key. */
export function withExclusion(
  { share, exclusions }: Pick<SegmentInfo, 'share' | 'exclusions'>,
  added: Exclusion,
): Exclusion[] | undefined {
  const all = [...exclusions.filter((old) => !covers(added, old)), added]
  const whole = all.filter(({ modulus, before }) => modulus === added.modulus && before === undefined)
  const covered = new Set(whole.flatMap(({ remainders }) => remainders))
  return possibleRemainders(share, added.modulus).every((each) => covered.has(each)) ? undefined : all
}

/** The remainders that the keys of a share may have under a modulus, which need not be the share's own. */
export const possibleRemainders = (share: KeyShare, modulus: number): readonly number[] =>
  share.modulus === modulus ? share.remainders : [...Array(modulus).keys()]

function covers(newer: Exclusion, older: Exclusion): boolean {
  const reaches = newer.before === undefined || (older.before !== undefined && older.before <= newer.before)
  return (
    reaches &&
    newer.modulus === older.modulus &&
    older.remainders.every((each) => newer.remainders.includes(each))
  )
}
