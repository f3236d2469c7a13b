// Numbers that a chaos run sets for its workers while they run, each as a file in one folder.
import { mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

export function createSwitches() {
  const folder = mkdtempSync(join(tmpdir(), 'onceward-chaos-'))
  const set = (name, value) => {
    writeFileSync(join(folder, 'next'), String(value))
    renameSync(join(folder, 'next'), join(folder, name))
  }
  set('releases', 0)
  return {
    folder,
    set,
    /** Sets one worker's clock to the true time plus `ms`. */
    shiftClock(worker, ms) {
      set(`clock-${worker.pid}`, ms)
      worker.signal('SIGUSR2')
    },
    remove: () => rmSync(folder, { recursive: true, force: true }),
  }
}

export const readSwitch = (folder, name) => Number(readFileSync(join(folder, name), 'utf8'))

/** For a worker. As when a machine's clock is set, the time of day jumps and timeouts do not. */
export function followClockShifts(folder) {
  const trueNow = Date.now
  let shiftMs = 0
  Date.now = () => trueNow() + shiftMs
  process.on('SIGUSR2', () => {
    shiftMs = readSwitch(folder, `clock-${process.pid}`)
  })
}
