import type { OncewardError } from '../errors.ts'
import { isRunning } from '../graph/flow.ts'
import type { AnyOperator } from '../graph/operator.ts'

/** Running results come first. A fold over one batch is taken apart only if that has not helped. */
const SCOPES = [isRunning, ({ folds }: AnyOperator): boolean => folds === true]

/**
 * Finds the record behind a refused result. An aggregate gives one result for all of a key's records in a batch.
 * In a stepwise pass it gives one after each record, so that a refusal falls on that record. Such passes are only
 * screened. The batch is then processed as usual, without the records that they found.
 */
export class StepwiseSearch {
  /** The refusal that set the search off, if one did. */
  cause: OncewardError | undefined
  #scope: ((operator: AnyOperator) => boolean) | undefined
  #tried = 0

  get isOn(): boolean {
    return this.#scope !== undefined
  }

  get hasBegun(): boolean {
    return this.#tried > 0
  }

  covers(operator: AnyOperator): boolean {
    return this.#scope?.(operator) ?? false
  }

  /** Returns false if no operator is left to be taken apart. */
  widen(operators: readonly AnyOperator[], cause?: OncewardError): boolean {
    this.cause = cause
    while (!this.#scope && this.#tried < SCOPES.length) {
      const before = SCOPES[this.#tried - 1]
      const scope = SCOPES[this.#tried++] as (typeof SCOPES)[number]
      if (operators.some((operator) => scope(operator) && !before?.(operator))) this.#scope = scope
    }
    return this.isOn
  }

  end(): void {
    this.#scope = undefined
  }
}
