import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pipeline } from '@onceward/core'
import { MemoryStore } from '@onceward/testkit'
import { expect, onTestFinished, test } from 'vitest'
import { file } from '../src/index.ts'

function follow(limits) {
  const folder = mkdtempSync(join(tmpdir(), 'onceward-file-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const path = join(folder, 'log')
  const lines = []
  const built = pipeline('p', { store: new MemoryStore(), limits })
  built.from(file({ path })).to({
    name: 'lines',
    delivery: 'at-least-once',
    open: async () => ({
      buffer: () => ({ add: ({ offset, value }) => lines.push(`${offset} ${value}`) }),
    }),
  })
  const warnings = []
  const logger = { info() {}, error() {}, warn: (_fields, message) => warnings.push(message) }
  return {
    path,
    warnings,
    drain: async () => (await built.start({ drain: true, logger })).done.then(() => lines.splice(0)),
  }
}

test.for([{}, { maxRecords: 1 }, { maxBytes: 1 }])(
  'a line is read once, when it is complete, with the limits %j',
  async (limits) => {
    const { path, drain, warnings } = follow(limits)
    writeFileSync(path, '\ufeffé\r\n\r\n\nb\nhal')
    expect(await drain()).toEqual(['0 é', '10 b'])
    expect(warnings).toEqual([expect.stringContaining('does not end with a line feed')])
    appendFileSync(path, `f\n${'x'.repeat(100_000)}\n`)
    expect(await drain()).toEqual(['12 half', `17 ${'x'.repeat(100_000)}`])
  },
)

test.for(['a\n', 'c\nd\ne\n'])('a file that is replaced by %j stops the pipeline', async (replacement) => {
  const { path, drain } = follow()
  writeFileSync(path, 'a\nb\n')
  await drain()
  writeFileSync(path, replacement)
  await expect(drain()).rejects.toMatchObject({ code: 'INPUT_REWRITTEN', where: { topic: path } })
})

test('a missing file is reported at start-up', async () => {
  await expect(follow().drain()).rejects.toMatchObject({ code: 'INPUT_NOT_FOUND' })
})
