import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { brokers } from '../support/fixtures.js'
import { CLEAN_AUDIT } from '../support/ledger-oracle.js'
import { startArena } from './arena.js'
import { ALL_FAULTS, runChaos } from './chaos.js'
import { runGroupChaos } from './group/chaos.js'
import { CLEAN_SHOPS } from './oracle.js'
import { CLEAN_OUTPUTS } from './outputs.js'

describe.runIf(brokers)('a short chaos run', () => {
  let arena
  beforeAll(async () => {
    arena = await startArena()
  })
  afterAll(() => arena?.stop())

  const CLEAN = {
    ...CLEAN_AUDIT,
    ...CLEAN_SHOPS,
    ...CLEAN_OUTPUTS,
    inconsistent: [],
    crashes: [],
    passed: true,
  }
  const runOnceEach = (replication, kinds) =>
    runChaos(arena, { seed: 1, replication, kinds, enough: (faults) => faults >= kinds.length })
  const runUntilCaught = (variant) => runChaos(arena, { seed: 1, variant, enough: (faults) => faults >= 40 })

  test('loses and duplicates nothing under every kind of fault, though failovers lose commits', async () => {
    const result = await runOnceEach('async-held', Object.keys(ALL_FAULTS))
    expect(result).toMatchObject(CLEAN)
    expect(Object.keys(result.faultsByKind)).toEqual(Object.keys(ALL_FAULTS))
    expect(Math.min(result.snapshots, result.records)).toBeGreaterThan(20)
    expect(result.lostCommitsThatMovedNoOffset).toBeGreaterThan(0)
    expect(result.replayedLetters).toBeGreaterThan(0)
  }, 600_000)

  test('loses no commit in synchronous failovers', async () => {
    const kinds = ['failover in a stall', 'failover in a takeover', 'failover after an early turn']
    expect(await runOnceEach('sync', kinds)).toMatchObject({ ...CLEAN, realFailovers: 3, lostCommits: 0 })
  })

  // `npm run chaos` has the other apps too.
  test('gives the same tables, files and messages on three workers as on one', async () => {
    const result = await runGroupChaos(arena, {
      seed: 1,
      app: 'all-outputs',
      enough: (faults) => faults >= 4,
    })
    expect(result).toMatchObject({
      wrongRows: 0,
      rowsUnlikeOneWorker: 0,
      inconsistent: [],
      crashes: [],
      passed: true,
    })
    expect(Object.keys(result.faultsByKind)).toEqual(['join', 'leave', 'freeze until evicted', 'SIGKILL'])
    expect(Math.min(result.rows, result.records)).toBeGreaterThan(20)
  })

  test('catches a store that commits offsets separately', async () => {
    const { passed, inconsistent } = await runUntilCaught('offsets-apart')
    expect([passed, inconsistent.length > 0]).toEqual([false, true])
  })

  test('catches a store without the fence', async () => {
    const { passed, duplicated, wrongPayouts } = await runUntilCaught('no-fence')
    expect([passed, duplicated + wrongPayouts > 0]).toEqual([false, true])
  })

  test('catches a store without the commit counter', async () => {
    const { passed, inconsistent, wrongPayouts, wrongReceipts, wrongWindows, crashes } =
      await runUntilCaught('no-counter')
    expect([passed, crashes]).toEqual([false, []])
    expect(inconsistent.length).toBeGreaterThan(0)
    expect(wrongPayouts + wrongReceipts + wrongWindows).toBeGreaterThan(0)
  })
})
