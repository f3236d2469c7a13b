import { locate, messageOf, OncewardError } from './errors.ts'

/**
 * Classifies an error from a user's function that loads data, such as a broadcast value. Such an error usually means
 * that another system is down, so it is retried. A mistake in the code itself stops the pipeline.
 */
export function loadError(what: string, operator: string, thrown: unknown): OncewardError {
  if (thrown instanceof OncewardError) return locate(thrown, { operator })
  const reason = `${what} could not be loaded: ${messageOf(thrown)}`
  // `fetch` reports a network failure as a TypeError too, but with a cause.
  const isMistake =
    thrown instanceof ReferenceError || (thrown instanceof TypeError && thrown.cause === undefined)
  return new OncewardError(isMistake ? 'UNEXPECTED' : 'TRANSIENT', reason, {
    operator,
    remedy: isMistake ? 'Fix the function, or have it throw TransientError to be tried again.' : undefined,
    cause: thrown,
  })
}
