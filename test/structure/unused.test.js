import { spawnSync } from 'node:child_process'
import { expect, test } from 'vitest'
import { repositoryPath } from '../support/worker.js'

test('no file, export or dependency of a package is unused', () => {
  const { status, stdout, stderr } = spawnSync(
    repositoryPath('test/node_modules/.bin/knip'),
    ['--config', 'test/structure/knip.json'],
    { cwd: repositoryPath(''), encoding: 'utf8' },
  )
  expect(status, stdout + stderr).toBe(0)
})
