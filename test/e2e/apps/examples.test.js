import { afterEach, describe, expect } from 'vitest'
import { uniqueName } from '../../support/database.js'
import { brokers, test } from '../../support/fixtures.js'
import { until } from '../../support/until.js'
import { killWorkers, repositoryPath, startNode } from '../../support/worker.js'

afterEach(killWorkers)

// The tests of `npm start` run page-popularity, with the same traffic and view.
const OUTPUTS = {
  ledger: /1\. [a-z]+ +\d+.*Sum of entries: ([\d,-]+) · Sum of balances: \1 /s,
  'word-count': /1\. [a-z]+ +\d+/,
  'word-frequency': /1\. \p{L}+ +\d+/u,
  'log-router': /\d+ {2}user-1\/\d{4}(\/\d\d){3}\/(normal|delay)\//,
}

describe.runIf(brokers)('npm run example', () => {
  test('shows output of each app from its generated traffic, and ends by itself or on Ctrl-C', async ({
    db,
  }) => {
    const env = { KAFKA_BROKERS: brokers, DATABASE_URL: db.url, OUTPUT_TOPIC: uniqueName('words') }
    const check = async ([app, output]) => {
      const limit = app === 'ledger' ? [] : ['--seconds', '0.1']
      const run = startNode(
        ['--import', 'tsx', repositoryPath('packages/examples/run/main.ts'), app, ...limit],
        env,
      )
      if (limit.length === 0) {
        await until(() => output.test(run.stdout) || !run.running)
        run.signal('SIGINT')
      }
      expect([app, await run.exited, run.stderr]).toEqual([app, 0, ''])
      expect(run.stdout).toMatch(output)
    }
    await Promise.all(Object.entries(OUTPUTS).map(check))
  })
})
