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
  time: 0,
  replayOnly: false,
  startPositions: [],
  operators: [],
  channels: [],
  ...request,
})

/** A table of state as a claim registers it. In the layout `rows`, a test can write and read it with no engine. */
export const claimedTable = (name, layout = 'rows') => ({
  name,
  kind: 'aggregate',
  parameters: {},
  version: 1,
  form: { layout, composite: false, expires: false },
  hasTtl: false,
})

/** What a commit writes to a table in that layout. A null value deletes the key. */
export const rowWrite = (table, rows) => ({
  table,
  version: 1,
  segments: [],
  rows: rows.filter(({ value }) => value !== null).map((row) => ({ hash: 1, ...row })),
  deletedRows: rows.filter(({ value }) => value === null).map(({ key }) => key),
})
