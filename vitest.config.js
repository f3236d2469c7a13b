import { defineConfig } from 'vitest/config'
import { BaseSequencer } from 'vitest/node'

const SLOWEST = /chaos|install\.test|file-output-targets|ledger/

/** Vitest starts with the largest files, which would leave one core to the slowest at the end. */
class SlowestFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).sort((a, b) => SLOWEST.test(b.moduleId) - SLOWEST.test(a.moduleId))
  }
}

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: 'unit',
          include: ['packages/*/test/**/*.test.js', 'test/{structure,types}/*.test.js'],
          testTimeout: 120_000,
        },
      },
      {
        test: {
          name: 'e2e',
          include: ['test/e2e/**/*.test.js', 'test/chaos/*.test.js', 'test/install/*.test.js'],
          globalSetup: 'test/support/global-setup.js',
          // These limits only end a test that hangs. No test depends on being quick.
          testTimeout: 300_000,
          hookTimeout: 300_000,
        },
      },
    ],
    // The end-to-end tests mostly wait, so even two cores run two files at once.
    maxWorkers: 2,
    sequence: { sequencer: SlowestFirst },
  },
})
