const ISO_TIME = /^(\d{4}-\d\d-(\d\d))(?:T\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d))?$/

/**
 * The milliseconds of an ISO 8601 time, or of a day's start in UTC. NaN for anything else, and for a time
 * with no zone, which would mean another moment on another machine.
 */
export function parseIsoTime(text: string): number {
  const [, date, day] = ISO_TIME.exec(text) ?? []
  if (date === undefined) return Number.NaN
  // Date takes 30 February for a day in March.
  if (Number(day) > 28 && new Date(date).getUTCDate() !== Number(day)) return Number.NaN
  return Date.parse(text)
}
