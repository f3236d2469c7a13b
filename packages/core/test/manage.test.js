import { expect, test } from 'vitest'
import { manage, OncewardError, pipeline } from '../dist/index.js'

/** A pipeline on a store of which only `read` answers. */
function appWith({ read = async (work) => work(undefined), check = async () => {}, sources = [] } = {}) {
  const close = async () => {}
  const capabilities = { transactions: true, administration: { manage: () => ({ read, close }), check } }
  const app = pipeline('app', { store: { open: () => ({ close }), capabilities } })
  for (const source of sources)
    app.from({ guarantee: 'exactly-once', open() {}, decode() {}, ...source }).print()
  return app
}

const { offsets, state, deadLetters, ...commands } = manage(appWith())

test.for([
  ['logger', async () => manage(appWith(), { loger: console })],
  ['emptyTables', () => commands.reset({ emptyTable: true })],
  ['timeout', () => commands.doctor({ timeOut: '1s' })],
  ['role', () => commands.migrate({ roles: 'app' })],
  ['role', async () => commands.migrationSql({ rol: 'app' })],
  ['topics', () => offsets.set({ to: 'latest', topic: 'a' })],
  ['group', () => offsets.set({ to: { grop: 'a' } })],
  ['limit', () => state.list('sum', { limt: 1 })],
  ['after', () => deadLetters.list({ afer: 1n })],
  ['ids', () => deadLetters.drop({ id: 1n })],
  ['stage', () => deadLetters.replay({ stages: 'decode' })],
  ['operator', () => deadLetters.cancelReplay({ operater: 'map' })],
])('a slip for %s is refused with that name', async ([name, call]) => {
  await expect(call()).rejects.toThrow(`Did you mean '${name}'?`)
})

test('a backlog that has no offset yet is an unknown lag, and not none', async () => {
  const lagWith = async (end) => {
    const extents = async () => [{ topic: 't', partition: 0, earliest: 3n, end }]
    const app = appWith({ sources: [{ name: 'a', seeker: () => ({ extents, close() {} }) }] })
    return (await manage(app).offsets.show()).lag
  }
  expect([await lagWith(3n), await lagWith(9n)]).toEqual([0n, null])
})

test('doctor does not hide an error behind a warning of the same text', async () => {
  const sources = ['error', 'warning'].map((level) => ({
    name: level,
    check: async ({ report }) => report({ subject: 'topic t', check: 'retention', level, message: 'Lost' }),
  }))
  const { findings } = await manage(appWith({ sources })).doctor()
  expect(findings.map(({ level }) => level)).toEqual(['ok', 'error', 'warning'])
})

test("doctor says why the store cannot be read, also where the store's own check passes", async () => {
  const read = () => Promise.reject(new OncewardError('STORE_UNAVAILABLE', 'A table is locked'))
  const { ok, findings } = await manage(
    appWith({ read, async check() {}, sources: [{ name: 'a' }] }),
  ).doctor()
  expect(ok).toBe(false)
  expect(findings[0]).toMatchObject({ level: 'error', message: 'A table is locked' })
})
