import type { Attempt } from './attempt.ts'

const LOOK_EVERY_MS = 1000

/** Resolves once a command has changed the pipeline. Rejects if the store fails or the attempt ends. */
export async function untilRevised(attempt: Attempt, revision: number | undefined): Promise<void> {
  const look = async () => attempt.session.revision?.()
  do await attempt.sleep(LOOK_EVERY_MS)
  while ((await attempt.withDeadline('plan', look())) === revision)
}

/** Tells a worker that is not committing. Safety rests on the fence alone, so a look that fails is only repeated. */
export function revisedSignal(attempt: Attempt, revision: number | undefined): AbortSignal {
  const revised = new AbortController()
  const watch = (): void => {
    if (!attempt.signal.aborted) untilRevised(attempt, revision).then(() => revised.abort(), watch)
  }
  if (attempt.session.revision) watch()
  return revised.signal
}
