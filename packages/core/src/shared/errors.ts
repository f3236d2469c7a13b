/** Every error code. `true` marks those that the pipeline retries; the others stop it. */
const RETRIED = {
  INVALID_OPTION: false,
  INVALID_PIPELINE: false,
  ACCESS_DENIED: false,
  UNSUPPORTED: false,
  INPUT_NOT_FOUND: false,
  INPUT_LOST: false,
  INPUT_REWRITTEN: false,
  INPUT_CORRUPT: false,
  INPUT_TOO_LARGE: false,
  BAD_RECORD: false,
  BAD_RESULT: false,
  TOO_MANY_BAD_RECORDS: false,
  OUTPUT_REFUSED: false,
  TABLE_MISMATCH: false,
  DATA_REJECTED: false,
  SQL_FAILED: false,
  TRANSACTION_MISUSED: false,
  INCOMPATIBLE_STATE: false,
  STATE_CORRUPT: false,
  SCHEMA_TOO_NEW: false,
  COMMITS_LOST: false,
  FENCED: false,
  PAUSED: false,
  NEVER_RAN: false,
  NOT_FOUND: false,
  CHANGE_REFUSED: false,
  GAVE_UP: false,
  UNEXPECTED: false,
  SOURCE_UNAVAILABLE: true,
  OUTPUT_UNAVAILABLE: true,
  STORE_UNAVAILABLE: true,
  STORE_CHANGED: true,
  REPLICA_BEHIND: true,
  CLOCK_SKEW: true,
  REBALANCED: true,
  INTERRUPTED: true,
  DEADLINE_EXCEEDED: true,
  TRANSIENT: true,
} as const

/** The stable code of an `OncewardError`. */
export type ErrorCode = keyof typeof RETRIED

/** Where an error happened, as far as that is known. */
export interface ErrorLocation {
  /** The pipeline's name. */
  pipeline?: string
  /** The name of an operator or an output. An unnamed operator has its method and rank, such as `map#2`. */
  operator?: string
  /** For a file, its path. */
  topic?: string
  /** The partition of `topic`. */
  partition?: number
  /** The offset in `partition`. */
  offset?: bigint
  /** The state key, as JSON. */
  key?: string
}

/** What an `OncewardError` is made with, besides its code and reason. */
export interface ErrorDetails extends ErrorLocation {
  /** What to do about it. */
  remedy?: string
  /** The error behind it. */
  cause?: unknown
}

/** Every error that Onceward raises. The message says what happened, where, and what to do. */
export class OncewardError extends Error {
  /** The name of its class. */
  override readonly name: string = 'OncewardError'
  /** The kind of error. Unlike the message, it is the same in every release. */
  readonly code: ErrorCode
  /** What happened, without the place or the remedy. */
  readonly reason: string
  /** The places that the message names. */
  readonly where: Readonly<ErrorLocation>
  /** What to do about it. */
  readonly remedy: string | undefined

  /** For connectors. `reason` says what happened, and must hold no secret. */
  constructor(code: ErrorCode, reason: string, { remedy, cause, ...where }: ErrorDetails = {}) {
    super(compose(reason, where, remedy), cause === undefined ? undefined : { cause })
    this.code = code
    this.reason = reason
    this.where = where
    this.remedy = remedy
  }

  /** Whether the pipeline tries again after this error. */
  get transient(): boolean {
    return RETRIED[this.code]
  }
}

/** Throw this from your own code to have the batch tried again. The record is never a dead letter. */
export class TransientError extends OncewardError {
  /** The name of its class. */
  override readonly name: string = 'TransientError'

  /** Its code is `TRANSIENT`. */
  constructor(message: string, options: { cause?: unknown } = {}) {
    super('TRANSIENT', message, options)
  }
}

const PLACES = ['pipeline', 'operator', 'topic', 'partition', 'offset', 'key'] as const

function compose(reason: string, where: ErrorLocation, remedy: string | undefined): string {
  const places = PLACES.filter((name) => where[name] !== undefined).map(
    (name) => `${name} ${abbreviate(String(where[name]))}`,
  )
  const place = places.length > 0 ? ` (${places.join(', ')})` : ''
  return `${reason.replace(/\.$/, '')}${place}.${remedy ? ` ${remedy}` : ''}`
}

/** Shortens users' text for a message. */
export function abbreviate(text: string, length = 200): string {
  return text.length > length ? `${text.slice(0, length)}…` : text
}

/** The text of anything that was thrown. */
export function messageOf(thrown: unknown): string {
  try {
    if (thrown instanceof OncewardError) return thrown.reason
    // A refused connection to a name with several addresses has no message of its own.
    if (thrown instanceof AggregateError && !thrown.message) return thrown.errors.map(messageOf).join('; ')
    return thrown instanceof Error ? String(thrown.message) : String(thrown)
  } catch {
    return 'a value that has no text was thrown'
  }
}

/** Makes an `OncewardError` of anything thrown, and fills in the places that it does not name yet. */
export function locate(thrown: unknown, where: ErrorLocation = {}): OncewardError {
  if (!(thrown instanceof OncewardError)) {
    return new OncewardError('UNEXPECTED', messageOf(thrown), { ...where, cause: thrown })
  }
  const { code, reason, remedy, cause } = thrown
  return new OncewardError(code, reason, { ...where, ...thrown.where, remedy, cause })
}
