import { spawnSync } from 'node:child_process'
import { expect, test } from 'vitest'

const QUOTED = 'a\x1b[2J b\x9b2J c\u202e'

test.for([
  ['json-reporter', 'jsonReporter'],
  ['terminal-reporter', 'terminalReporter'],
])('the %s spells out what a quoted record could steer a terminal with', ([file, name]) => {
  const code = `import { ${name} } from '${new URL(`../dist/run/${file}.js`, import.meta.url)}'
    ${name}().logger.info({}, ${JSON.stringify(QUOTED)})`
  const { stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', code], { encoding: 'utf8' })
  expect(stderr).toContain('a\\u001b[2J b\\u009b2J c\\u202e')
})
