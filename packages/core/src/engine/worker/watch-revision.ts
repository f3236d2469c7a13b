import type { Attempt } from './attempt.ts'

const LOOK_EVERY_MS = 1000

type Watcher = Pick<Attempt, 'scope' | 'session'>

/** Resolves once a command has changed the pipeline. Rejects if the store fails or the attempt ends. */
export async function untilRevised({ scope, session }: Watcher, revision: number): Promise<void> {
  const { readRevision = async () => revision } = session.capabilities
  do await scope.sleep(LOOK_EVERY_MS)
  while ((await scope.withDeadline('plan', readRevision())) === revision)
}

/**
 * Aborts once a command has changed the pipeline. A worker that commits would learn of that from the fence, but an
 * idle one would not for a while. Safety rests on the fence alone, so a query that fails is only repeated.
 */
export function revisedSignal(watcher: Watcher, revision: number): AbortSignal {
  const revised = new AbortController()
  const watch = (): void => {
    if (!watcher.scope.signal.aborted) untilRevised(watcher, revision).then(() => revised.abort(), watch)
  }
  if (watcher.session.capabilities.readRevision) watch()
  return revised.signal
}
