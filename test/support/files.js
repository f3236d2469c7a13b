import { appendFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, relative } from 'node:path'
import { sql } from '@onceward/sink-postgres'
import { expect, onTestFinished } from 'vitest'
import { failureOf, testPipeline } from './fixtures.js'
import { until } from './until.js'
import { withSteps } from './with-steps.js'

/** A directory that is removed when the test ends. `at` gives the path of a name in it. */
export function scratchFolder() {
  const path = mkdtempSync(join(tmpdir(), 'onceward-files-'))
  onTestFinished(() => rmSync(path, { recursive: true, force: true }))
  const at = (name) => join(path, name)
  return {
    path,
    at,
    write(name, content) {
      mkdirSync(dirname(at(name)), { recursive: true })
      writeFileSync(at(name), content)
    },
    append: (name, content) => appendFileSync(at(name), content),
  }
}

/** A pipeline that notes the records of a file source. `take` gives those since it was last called. */
export function fileCollector(db, folder, source, options) {
  const app = testPipeline(db, options)
  const records = []
  app.from(source).to(sql('note', (_trx, items) => void records.push(...items)))
  const take = () => records.splice(0).map((each) => ({ ...each, path: relative(folder.path, each.path) }))
  const takeValues = () => take().map(({ value }) => value)
  return {
    ...app,
    take,
    drainRecords: () => app.drain().then(take),
    drainValues: () => app.drain().then(takeValues),
    waitFor: (count) => until(() => records.length >= count).then(takeValues),
    waitForLog: (pattern) => until(() => app.logs.some((message) => pattern.test(message))),
  }
}

/** Has the files logged, and fails before any of them is read. */
export async function logOnly(db, folder, source) {
  const failing = withSteps(source, (step) => step === 'before read' && Promise.reject(new Error('logged')))
  expect((await failureOf(fileCollector(db, folder, failing).drain())).message).toContain('logged')
}
