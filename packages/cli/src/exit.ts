export const FAILURE = 1
export const USAGE_ERROR = 2

/** Exits even if the pipeline file has left a timer or a pool open, but not before the output is written. */
export function exitWith(code: number): void {
  process.stdout.write('', () => process.stderr.write('', () => process.exit(code)))
}
