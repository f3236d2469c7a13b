import { OncewardError } from '@onceward/core'
import { messageOf } from '@onceward/core/internal'
import type { Address } from '../connection.ts'

/** The code of the transient error that a client throws. It depends on what the client is used for. */
export type UnavailableCode = 'SOURCE_UNAVAILABLE' | 'OUTPUT_UNAVAILABLE' | 'STORE_UNAVAILABLE'

// kafkajs reports a connection that broke during login as a failed login.
const BROKEN_CONNECTION = /failed: (Connection|Closed connection|Not connected)/
const LOGIN_ERRORS = new Set([
  'UNSUPPORTED_SASL_MECHANISM',
  'ILLEGAL_SASL_STATE',
  'SASL_AUTHENTICATION_FAILED',
])

/**
 * Turns an error from kafkajs or a socket into an `OncewardError`. Only a refused login or certificate is not
 * retried.
 */
export function connectionError(
  cause: unknown,
  { host, port }: Address,
  unavailableCode: UnavailableCode,
): OncewardError {
  if (cause instanceof OncewardError) return cause
  const { name, code, type = '' } = cause as { name?: string; code?: unknown; type?: string }
  const reason = `Kafka at ${host}:${port}: ${messageOf(cause)}`
  if (
    (name === 'KafkaJSSASLAuthenticationError' && !BROKEN_CONNECTION.test(reason)) ||
    LOGIN_ERRORS.has(type)
  ) {
    return new OncewardError('ACCESS_DENIED', reason, {
      cause,
      remedy: 'Check the sasl option and the credentials.',
    })
  }
  if (typeof code === 'string' && /CERT|UNABLE_TO_VERIFY/.test(code)) {
    return new OncewardError('ACCESS_DENIED', reason, {
      cause,
      remedy: 'Check the ssl option and the certificates.',
    })
  }
  return new OncewardError(unavailableCode, reason, {
    cause,
    remedy: 'If this lasts, check that the broker is up, and that brokers, ssl and sasl match its listener.',
  })
}
