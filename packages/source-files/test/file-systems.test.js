// File systems that keep fewer times than the one under the tests.
import { mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { entryAt } from '../src/disk/file-entry.ts'
import { FileListing } from '../src/disk/file-listing.ts'
import { directorySettings } from '../src/settings/options.ts'

/** Directories never change their times, as on a mounted bucket. Birth times are ctimes, as without `statx`. */
const asReported = vi.hoisted(() => {
  let changes = 0n
  return (stats) => {
    if (stats.isDirectory()) Object.assign(stats, { mtimeMs: 0, ctimeMs: 0 })
    return Object.assign(stats, { birthtimeNs: ++changes, ctimeNs: changes })
  }
})
vi.mock('node:fs', async (original) => {
  const fs = await original()
  return { ...fs, statSync: (...args) => asReported(fs.statSync(...args)) }
})
vi.mock('node:fs/promises', async (original) => {
  const fs = await original()
  return { ...fs, stat: (...args) => fs.stat(...args).then(asReported) }
})

function scratch() {
  const path = mkdtempSync(join(tmpdir(), 'onceward-files-'))
  onTestFinished(() => rmSync(path, { recursive: true }))
  return path
}

test('a new file is noticed within a minute in a directory whose time never changes', async () => {
  vi.useFakeTimers({ toFake: ['performance'] })
  onTestFinished(() => vi.useRealTimers())
  const path = scratch()
  const listing = new FileListing(directorySettings({ path }))
  const lookAfter = (ms) => {
    vi.advanceTimersByTime(ms)
    return listing.refresh()
  }
  await lookAfter(0)
  await lookAfter(3000)
  writeFileSync(join(path, 'a'), '')
  expect([await lookAfter(1000), await lookAfter(60_000)]).toEqual([false, true])
  expect([...listing.entries.keys()]).toEqual([join(path, 'a')])
})

test.runIf(process.platform === 'linux')(
  'a file keeps its identity where its ctime is given as its birth',
  async () => {
    const path = scratch()
    const [from, to] = [join(path, 'a'), join(path, 'b')]
    writeFileSync(from, '')
    const { inode } = await entryAt(from)
    renameSync(from, to)
    expect((await entryAt(to)).inode).toBe(inode)
  },
)
