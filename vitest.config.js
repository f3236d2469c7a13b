import { defaultExclude, defineConfig } from 'vitest/config'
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

const unit = {
  server,
  include: ['packages/*/test/**/*.test.js', 'test/{engine,structure,types}/**/*.test.js'],
  tags: [{ name: 'slow', description: 'Takes a second or more, and is left out of the quick run.' }],
  testTimeout: 120_000,
}

/** Each of these runs a tool over the whole repository: API Extractor, knip or the compiler. */
const WHOLE_REPOSITORY = ['test/structure/{api,unused}.test.js', 'test/types/**/*.test.js']

/** These mock a module or set environment variables, which would affect other files in the same process. */
const NEED_OWN_PROCESS = [
  'packages/console/test/server.test.js',
  'packages/sink-files/test/target-faults.test.js',
  'packages/source-files/test/file-systems.test.js',
]

/** The workers that these kill stay in memory, which would slow the files that follow in the same process. */
const FILL_THE_HEAP = ['test/engine/{generated-pipelines/pipelines,group/group,worker/simulation}.test.js']

/** Most files share a process, so that the packages are loaded once and not for each file. */
const unitProjects = (name, { isolated, ...more }) => [
  {
    ...unit,
    name,
    exclude: [...defaultExclude, ...WHOLE_REPOSITORY, ...isolated],
    isolate: false,
    ...more,
  },
  { ...unit, name: `${name}-isolated`, include: isolated },
]

const allUnit = unitProjects('unit', {
  isolated: [...NEED_OWN_PROCESS, ...WHOLE_REPOSITORY, ...FILL_THE_HEAP],
})

/** The unit tests, cut down to about a minute for `npm run test:quick`. */
const quick = unitProjects('quick', {
  isolated: NEED_OWN_PROCESS,
  // The seeded tests keep their seeds, and try fewer cases.
  env: { RUNS: '5', SCHEDULES: '60', PIPELINES: '30', FUZZ_RUNS: '500' },
})

const e2e = {
  name: 'e2e',
  server,
  include: ['test/e2e/**/*.test.js', 'test/chaos/*.test.js', 'test/install/*.test.js'],
  globalSetup: 'test/support/global-setup.js',
  // These limits only end a test that hangs. No test depends on being quick.
  testTimeout: 300_000,
  hookTimeout: 300_000,
}

export default defineConfig(({ mode }) => ({
  test: {
    projects: (mode === 'quick' ? quick : [...allUnit, e2e]).map((test) => ({ test })),
    // The end-to-end tests often wait, so it takes three files at once to fill two cores.
    maxWorkers: mode === 'quick' ? 2 : 3,
    sequence: { sequencer: SlowestFirst },
  },
}))
