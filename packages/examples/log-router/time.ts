// Onceward's own ISO 8601 reader is internal, and the reference apps use only the public API. This app also
// takes more forms than event time does, as log lines have them: a space for the T, a decimal comma, and no
// zone. So it checks the form here, and leaves the arithmetic to `Date.parse`.

const HOUR_MS = 3_600_000
const ISO_8601 = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:[.,]\d+)?)?(?:Z|[+-]\d\d(?::?\d\d)?)?$/i

/** Milliseconds since 1970. A time with no zone is taken as UTC, whatever the machine's zone is. */
export function parseTime(given: string): number {
  const text = given.trim()
  const time = ISO_8601.test(text)
    ? Date.parse(text.endsWith('Z') ? text.replace(',', '.') : spellOut(text))
    : Number.NaN
  if (Number.isNaN(time) || isPastEndOfMonth(text)) throw new Error('time must be an ISO 8601 date and time')
  return time
}

/** Rewrites the forms that `Date.parse` would refuse, or would read as local time. */
function spellOut(text: string): string {
  const clock = text
    .slice(11)
    .toUpperCase()
    .replace(',', '.')
    .replace(/[+-]\d\d$/, '$&:00')
  return `${text.slice(0, 10)}T${clock}${/[Z+-]/.test(clock) ? '' : 'Z'}`
}

/** `Date.parse` takes 30 February for a day in March. */
function isPastEndOfMonth(text: string): boolean {
  const day = Number(text.slice(8, 10))
  return day > 28 && new Date(text.slice(0, 10)).getUTCDate() !== day
}

type Hour = Readonly<Record<'year' | 'month' | 'day' | 'hour', string>>

const hours = new Map<number, Hour>()

/** In UTC. Most lines share a few hours, so those are formatted once. */
export function hourOf(time: number): Hour {
  const key = Math.floor(time / HOUR_MS)
  let found = hours.get(key)
  if (!found) {
    const [year = '', month = '', day = '', hour = ''] = new Date(time).toISOString().split(/(?!^)[-T:]/)
    found = { year, month, day, hour }
    if (hours.size >= 10_000) hours.clear()
    hours.set(key, found)
  }
  return found
}
