import { isDeepStrictEqual } from 'node:util'
import { NOT_PLAIN, snapshotOf } from './snapshot.ts'

/** How a call to another system ended. */
export type Answer = { readonly value: unknown } | { readonly error: unknown }

interface Remembered {
  readonly question: unknown
  readonly answer: Answer
  /** Of the value as it came. Later steps may change the value itself in place. */
  readonly snapshot: unknown
}

/**
 * What one step's calls have answered in earlier passes over a batch. Finding the bad records may take many passes,
 * and this keeps each from repeating every call. What is not plain data is not remembered, and is asked again.
 */
export class Answers {
  readonly #byPlace = new Map<string | number, Remembered>()

  /** `place` says which call of the batch it is. */
  recall(place: string | number, question: unknown): Answer | undefined {
    const known = this.#byPlace.get(place)
    if (!known || !isDeepStrictEqual(known.question, question)) return undefined
    const { answer, snapshot } = known
    return 'value' in answer && !isDeepStrictEqual(answer.value, snapshot)
      ? { value: snapshotOf(snapshot) }
      : answer
  }

  /** Call it before asking, since the call may change the question. Give the answer to the function that it returns. */
  expect(place: string | number, asked: unknown): (answer: Answer) => void {
    const question = snapshotOf(asked)
    return (answer) => {
      const snapshot = 'value' in answer ? snapshotOf(answer.value) : undefined
      if (question !== NOT_PLAIN && snapshot !== NOT_PLAIN)
        this.#byPlace.set(place, { question, answer, snapshot })
    }
  }
}
