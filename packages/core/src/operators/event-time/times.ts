/** A `Date`, or milliseconds since 1970. */
export type Time = Date | number

const LATEST_DATE = 8.64e15

export function millisecondsOf(time: Time): number {
  const ms = time instanceof Date ? time.getTime() : time
  if (typeof ms === 'number' && Math.abs(ms) <= LATEST_DATE / 2) return Math.floor(ms)
  throw new Error(
    `a time must be a valid Date or milliseconds since 1970, but is ${typeof ms === 'number' ? ms : typeof ms}`,
  )
}
