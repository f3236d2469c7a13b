import type { StepContext } from '../../graph/step.ts'

type Context<T> = Pick<StepContext<never, T>, 'pass' | 'countLate' | 'emitSide' | 'label'>

/** Sends an item to the operator's stream of late items, and counts it. */
export function emitLate<T>({ pass, countLate, emitSide, label }: Context<T>, item: T): void {
  // A dead letter may be the last copy of its record. Failing the replay keeps it from being dropped.
  if (!emitSide && pass.isFromLetter)
    throw new Error(
      `it is too late for '${label}', which would drop it. Keep late items with .late(), or drop the letter`,
    )
  countLate(emitSide ? undefined : label)
  emitSide?.(item)
}
