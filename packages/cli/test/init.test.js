import { mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { init } from '@onceward/cli'
import { expect, onTestFinished, test } from 'vitest'

const CORE = fileURLToPath(new URL('../../core', import.meta.url))

function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'onceward-init-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  return folder
}
const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))

test('init never overwrites a file', async () => {
  const folder = scratch()
  writeFileSync(join(folder, 'README.md'), 'mine')
  symlinkSync('nowhere', join(folder, 'pipeline.ts'))
  await expect(init(folder)).rejects.toThrow('already has pipeline.ts')
  expect(readdirSync(folder)).toHaveLength(2)

  rmSync(join(folder, 'pipeline.ts'))
  expect((await init(folder)).kept).toEqual(['README.md'])
  expect(readFileSync(join(folder, 'README.md'), 'utf8')).toBe('mine')
})

test('a project that is made from a checkout links to it', async () => {
  const { folder, created, packageManager } = await init(join(scratch(), 'My Shop'))
  expect(created.toSorted()).toEqual(readdirSync(folder).sort())
  expect(packageManager).toBe('npm')
  expect(manifestIn(folder)).toMatchObject({
    name: 'my-shop',
    dependencies: { '@onceward/core': `file:${CORE}` },
  })
})

test("in a pnpm workspace, the link is written in pnpm's way", async () => {
  const workspace = scratch()
  writeFileSync(join(workspace, 'pnpm-workspace.yaml'), 'packages: [apps/*]\n')
  const { folder, packageManager } = await init(join(workspace, 'apps/shop'))
  expect(packageManager).toBe('pnpm')
  expect(manifestIn(folder).dependencies['@onceward/core']).toBe(`link:${CORE}`)
})
