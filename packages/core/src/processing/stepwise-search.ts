import { isRunning } from '../graph/flow.ts'
import type { AnyOperator } from '../graph/operator.ts'
import type { OncewardError } from '../shared/errors.ts'
import type { ProcessedBatch } from './batch.ts'
import type { FilledOutput } from './wiring.ts'

/** Running results come first. A fold over one batch is taken apart only if that has not helped. */
const SCOPES = [isRunning, ({ folds }: AnyOperator): boolean => folds === true]

/**
 * Finds the record behind a refused result. An aggregate gives one result for all of a key's records in a batch.
 * In a stepwise pass it gives one after each record, so that a refusal falls on that record. Such passes are only
 * screened. The batch is then processed as usual, without the records that they found.
 *
 * The search runs as a precaution where a table checks values, and otherwise only once a result has been refused.
 */
export class StepwiseSearch {
  /** The refusal that set the search off. A precaution has none. */
  cause: OncewardError | undefined
  /** The batch as it was processed in the usual way. Outputs that are not judged get its results, as others may refer to them. */
  usual: ProcessedBatch | undefined
  /** The outputs, by index, in which a key's results collide with each other. Only its last would really be written. */
  readonly colliding = new Set<number>()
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

  /** Whether an output is given the result after each record. Your own SQL is not: it may count on one per key. */
  judges({ buffer, checksValues }: Pick<FilledOutput, 'buffer' | 'checksValues'>, index: number): boolean {
    return (
      buffer.screen !== undefined &&
      (this.cause !== undefined || (checksValues && !this.colliding.has(index)))
    )
  }

  beginAsPrecaution(usual: ProcessedBatch | undefined): void {
    this.usual = usual
    this.#scope = SCOPES[this.#tried++]
  }

  /** Returns false if nothing is left to try. */
  widen(operators: readonly AnyOperator[], cause: OncewardError, batch: ProcessedBatch): boolean {
    if (this.isOn && this.cause) return false
    if (!this.isOn) this.usual = batch
    if (!this.cause) this.#tried = 0
    this.cause = cause
    this.#scope = undefined
    while (!this.#scope && this.#tried < SCOPES.length) {
      const before = SCOPES[this.#tried - 1]
      const scope = SCOPES[this.#tried++] as (typeof SCOPES)[number]
      if (operators.some((operator) => scope(operator) && !before?.(operator))) this.#scope = scope
    }
    return this.isOn
  }

  reset(): void {
    this.end()
    this.#tried = 0
  }

  end(): void {
    this.#scope = this.usual = undefined
  }
}
