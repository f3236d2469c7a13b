import { OncewardError } from '../../shared/errors.ts'

/** A connector does not keep to its interface. Trying again cannot help, so this stops the pipeline. */
export const brokenContract = (connector: string, reason: string, remedy: string): OncewardError =>
  new OncewardError('INVALID_PIPELINE', reason, { operator: connector, remedy })

export const hasMethod = <Owner>(owner: Owner | undefined, name: keyof Owner): boolean =>
  typeof owner?.[name] === 'function'
