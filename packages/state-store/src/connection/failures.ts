import { type ErrorCode, OncewardError } from '@onceward/core'
import { abbreviate, messageOf } from '@onceward/core/internal'
import type { DatabaseError } from 'pg'

export const LOCK_NOT_AVAILABLE = '55P03'

/** Onceward's error code for a SQLSTATE, or for its two-character class. */
const CODES: Readonly<Record<string, ErrorCode>> = {
  '08': 'STORE_UNAVAILABLE', // connection
  '40': 'STORE_UNAVAILABLE', // deadlock, serialization failure
  '53': 'STORE_UNAVAILABLE', // disk full, out of memory, too many connections
  '57': 'STORE_UNAVAILABLE', // shutdown
  '58': 'STORE_UNAVAILABLE', // I/O error
  '25006': 'STORE_UNAVAILABLE', // read-only
  '25P03': 'STORE_UNAVAILABLE', // idle in transaction for too long
  '55006': 'STORE_UNAVAILABLE', // object in use
  '55P03': 'STORE_UNAVAILABLE', // lock timeout
  '57014': 'DEADLINE_EXCEEDED', // statement timeout, which a smaller batch may meet
  '25P04': 'DEADLINE_EXCEEDED', // transaction timeout
  '2200H': 'SQL_FAILED', // a sequence has run out, which is no row's fault
  '22': 'DATA_REJECTED', // a value that does not fit its type
  '23': 'DATA_REJECTED', // a constraint
  '44': 'DATA_REJECTED', // a view's check option
  '54000': 'DATA_REJECTED', // too large for an index
  P0001: 'DATA_REJECTED', // RAISE in a trigger
  '28': 'ACCESS_DENIED',
  '3D': 'ACCESS_DENIED', // no such database
  '42501': 'ACCESS_DENIED',
  '3F': 'TABLE_MISMATCH',
  '42P01': 'TABLE_MISMATCH',
  '42703': 'TABLE_MISMATCH',
}

const REMEDIES: Partial<Record<ErrorCode, string>> = {
  INVALID_OPTION: "In the database's URL, percent-encode any #, / or ? in the password.",
  ACCESS_DENIED: 'Check the database name, the credentials and the privileges of the role.',
  DEADLINE_EXCEEDED: "If this goes on, raise the role's statement_timeout or transaction_timeout.",
  TABLE_MISMATCH: 'Create what is missing, or correct the name, and restart.',
  SQL_FAILED: 'The batch was rolled back. Fix the cause and restart.',
}

/** Checks the error's fields and not its class, since the user's knex may bring its own copy of pg. */
export function isServerError(error: unknown): error is DatabaseError & { code: string } {
  return error instanceof Error && 'severity' in error && typeof (error as DatabaseError).code === 'string'
}

export function sqlStateOf(error: unknown): string | undefined {
  const cause = error instanceof OncewardError ? error.cause : error
  return isServerError(cause) ? cause.code : undefined
}

/** Classifies an error from pg. An error that the server did not send usually means that the connection has failed. */
export function driverError(cause: unknown): OncewardError {
  if (cause instanceof OncewardError) return cause
  let reason = `PostgreSQL: ${abbreviate(messageOf(cause), 1000)}`
  let code: ErrorCode = 'STORE_UNAVAILABLE'
  if (isServerError(cause)) {
    code = CODES[cause.code] ?? CODES[cause.code.slice(0, 2)] ?? 'SQL_FAILED'
    // PgBouncer reports a wrong password as a protocol violation.
    if (cause.code === '08P01' && /authentication failed|no such (user|database)/i.test(reason))
      code = 'ACCESS_DENIED'
    // A server that is starting or being restored refuses connections this way.
    if (cause.code === '55000' && cause.severity === 'FATAL') code = 'STORE_UNAVAILABLE'
    // A server that has run out of transaction ids gives the same SQLSTATE as for a row that is too large.
    if (/^GetNew(Transaction|MultiXact)Id$/.test(cause.routine ?? '')) code = 'STORE_UNAVAILABLE'
    if (cause.detail) reason += `. ${abbreviate(cause.detail, 500)}`
  } else if ((cause as { code?: string } | undefined)?.code === 'ERR_INVALID_URL') {
    code = 'INVALID_OPTION'
  } else if (/^SASL: |certificate|does not support SSL/i.test(messageOf(cause))) {
    code = 'ACCESS_DENIED'
  }
  return new OncewardError(code, reason, { cause, remedy: REMEDIES[code] })
}
