import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { brokers } from '../support/fixtures.js'
import { CLEAN_AUDIT } from '../support/ledger-oracle.js'
import { startArena } from './arena.js'
import { runChaos } from './chaos.js'
import { FAULTS } from './faults.js'
import { runGroupChaos } from './group/chaos.js'
import { CLEAN_OUTPUTS } from './outputs.js'

describe.runIf(brokers)('a short chaos run', () => {
  let arena
  beforeAll(async () => {
    arena = await startArena()
  })
  afterAll(() => arena?.stop())

  const run = (variant) => runChaos(arena, { seed: 1, variant, enough: (faults) => faults >= 20 })

  test('loses and duplicates nothing under every kind of fault', async () => {
    const result = await run()
    expect(result).toMatchObject({
      ...CLEAN_AUDIT,
      ...CLEAN_OUTPUTS,
      inconsistent: [],
      crashes: [],
      passed: true,
    })
    expect(Object.keys(result.faultsByKind)).toEqual(Object.keys(FAULTS))
    expect(Math.min(result.snapshots, result.records)).toBeGreaterThan(20)
  })

  // `npm run chaos` has the other apps too.
  test.for(['all-outputs', 'windows'])(
    'gives the same tables for %s on three workers as on one',
    async (app) => {
      const result = await runGroupChaos(arena, { seed: 1, app, enough: (faults) => faults >= 4 })
      expect(result).toMatchObject({
        wrongRows: 0,
        rowsUnlikeOneWorker: 0,
        inconsistent: [],
        crashes: [],
        passed: true,
      })
      expect(Object.keys(result.faultsByKind)).toEqual(['join', 'leave', 'freeze until evicted', 'SIGKILL'])
      expect(Math.min(result.rows, result.records)).toBeGreaterThan(20)
    },
  )

  test('catches a store that commits offsets separately', async () => {
    const { passed, inconsistent } = await run('offsets-apart')
    expect([passed, inconsistent.length > 0]).toEqual([false, true])
  })

  test('catches a store without the fence', async () => {
    const { passed, duplicated } = await run('no-fence')
    expect([passed, duplicated > 0]).toEqual([false, true])
  })
})
