import { randomUUID } from 'node:crypto'
import { closeSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { ScratchFile } from '@onceward/core/internal'
import type { ScratchSettings } from './settings/options.ts'

/** The file loses its name as soon as it is open. So no other user can read it, and not even a crash leaves it behind. */
export function openScratchFile({ directory = tmpdir(), maxBytes }: ScratchSettings): ScratchFile {
  const path = join(directory, `onceward-${randomUUID()}`)
  const file = openSync(path, 'wx+', 0o600)
  try {
    unlinkSync(path)
  } catch (error) {
    closeSync(file)
    throw error
  }
  return {
    maxBytes,
    write(bytes, length, position) {
      for (let done = 0; done < length; ) done += writeSync(file, bytes, done, length - done, position + done)
    },
    read: (into, length, position) => readSync(file, into, 0, length, position),
    close: () => closeSync(file),
  }
}
