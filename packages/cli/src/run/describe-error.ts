/** Keeps only an error's code, text and stack for the log. Other fields of a driver's error may hold credentials. */
export function describeError(error: unknown, depth = 0): object {
  if (!(error instanceof Error)) return { type: typeof error }
  const { name: type, message, stack, cause, code } = error as NodeJS.ErrnoException
  const inner = cause === undefined || depth > 4 ? undefined : describeError(cause, depth + 1)
  return { type, code, message, stack, cause: inner }
}
