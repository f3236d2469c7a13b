// The one reader of ISO 8601 text.
//
// `splitIsoTime` takes every form that any part of Onceward accepts, and gives its parts as text, so that no digit
// is lost. Each caller then refuses the forms that it has no exact meaning for. `Date.parse` alone would not do: it
// takes text that is not ISO 8601, reads a time with no zone as local time, and keeps only milliseconds.

/** The parts of a text such as `2030-01-31T09:00:00.25+01:00`. A part that the text leaves out is empty. */
export interface IsoTime {
  /** `YYYY-MM-DD`. */
  readonly date: string
  /** `T`, `t` or a space. */
  readonly separator: string
  /** `hh:mm` or `hh:mm:ss`. */
  readonly clock: string
  /** The digits after the point. */
  readonly fraction: string
  /** `Z`, `z`, `±hh`, `±hhmm` or `±hh:mm`. */
  readonly zone: string
}

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:([Tt ])(\d\d:\d\d(?::\d\d)?)(?:\.(\d+))?([Zz]|[+-]\d\d(?::?\d\d)?)?)?$/

/** Checks only the form, so it takes a month 13 too. Gives `undefined` for text of any other form. */
export function splitIsoTime(text: string): IsoTime | undefined {
  const match = ISO_TIME.exec(text)
  if (!match) return undefined
  const [, date = '', separator = '', clock = '', fraction = '', zone = ''] = match
  return { date, separator, clock, fraction, zone }
}

export const hasSeconds = ({ clock }: IsoTime): boolean => clock.length === 'hh:mm:ss'.length

/** Whether the zone is written as `Z` or `±hh:mm`, the two forms that every JavaScript engine reads. */
export const hasStandardZone = ({ zone }: IsoTime): boolean => zone === 'Z' || zone.length === '+hh:mm'.length

/** Finds days such as 30 February, which `Date.parse` would take for a day in March. */
export function isPastEndOfMonth({ date }: IsoTime): boolean {
  const day = Number(date.slice(8))
  return day > 28 && new Date(date).getUTCDate() !== day
}

/**
 * The milliseconds of an ISO 8601 time, or of a day's start in UTC. NaN for anything else, and for a time
 * with no zone, which would mean another moment on another machine.
 */
export function parseIsoTime(text: string): number {
  const time = splitIsoTime(text)
  if (!time || isPastEndOfMonth(time)) return Number.NaN
  const isDateOnly = time.clock === ''
  const isStandard =
    time.separator === 'T' && hasStandardZone(time) && (time.fraction === '' || hasSeconds(time))
  return isDateOnly || isStandard ? Date.parse(text) : Number.NaN
}
