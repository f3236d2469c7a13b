// Calls a store as the engine does, for tests that need no engine around it.
import { randomUUID } from 'node:crypto'
import { onTestFinished } from 'vitest'

const quiet = { debug() {}, info() {}, warn() {}, error() {} }

/** A session that is closed when the test ends. */
export function sessionOf(store, context) {
  const defaults = { pipeline: 'test', logger: quiet, sources: [], outputs: [], timeoutMs: 60_000 }
  const session = store.open({ ...defaults, ...context })
  onTestFinished(() => session.close())
  return session
}

/** A claim by a new worker, on a pipeline that no command has changed. */
export const claimRequest = (request) => ({
  worker: randomUUID(),
  revision: 0,
  replayOnly: false,
  startPositions: [],
  operators: [],
  channels: [],
  ...request,
})
