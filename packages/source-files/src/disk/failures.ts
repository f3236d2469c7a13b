import { OncewardError } from '@onceward/core'
import { messageOf } from '@onceward/core/internal'

export const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException | undefined)?.code ?? ''

/** For `catch`: a path that is gone gives `undefined`. */
export function unlessGone(error: unknown): undefined {
  if (!/^E(NOENT|NOTDIR|LOOP)$/.test(codeOf(error))) throw error
}

export function damagedGzip(path: string, topic: string, cause: unknown): OncewardError {
  return new OncewardError('INPUT_CORRUPT', `${path} is damaged or incomplete gzip: ${messageOf(cause)}`, {
    topic,
    remedy: 'Replace the file with a whole one, or remove it.',
    cause,
  })
}

export const incompleteGzip = (path: string): string =>
  `${path} is not a complete gzip file. It is not read until it is.`

/** Turns an error of the file system into an `OncewardError`. Other errors are returned as they are. */
export function diskError(cause: unknown, topic: string): unknown {
  if (!(cause instanceof Error) || !('syscall' in cause)) return cause
  const reason = `The input cannot be read: ${messageOf(cause)}`
  if (!/^E(ACCES|PERM)$/.test(codeOf(cause)))
    return new OncewardError('SOURCE_UNAVAILABLE', reason, { topic, cause })
  const remedy = 'Let this user list the directory and read its files, or narrow the pattern.'
  return new OncewardError('ACCESS_DENIED', reason, { topic, cause, remedy })
}
