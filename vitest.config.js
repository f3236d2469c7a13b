import { defineConfig } from 'vitest/config'
import { BaseSequencer } from 'vitest/node'

const SLOWEST = /chaos|install\.test|file-output-targets|ledger/

/** Vitest starts with the largest files, which would leave one core to the slowest at the end. */
class SlowestFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).sort((a, b) => SLOWEST.test(b.moduleId) - SLOWEST.test(a.moduleId))
  }
}

/** Node loads the built packages itself, which is quicker than vitest's transform, and is how users run them. */
const server = { deps: { external: [/packages\/[\w-]+\/dist\//] } }

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: 'unit',
          server,
          include: ['packages/*/test/**/*.test.js', 'test/{engine,structure,types}/**/*.test.js'],
          testTimeout: 120_000,
        },
      },
      {
        test: {
          name: 'e2e',
          server,
          include: ['test/e2e/**/*.test.js', 'test/chaos/*.test.js', 'test/install/*.test.js'],
          globalSetup: 'test/support/global-setup.js',
          // These limits only end a test that hangs. No test depends on being quick.
          testTimeout: 300_000,
          hookTimeout: 300_000,
        },
      },
    ],
    // The end-to-end tests often wait, so it takes three files at once to fill two cores.
    maxWorkers: 3,
    sequence: { sequencer: SlowestFirst },
  },
})
