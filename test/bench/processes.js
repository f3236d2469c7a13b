import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, readFileSync } from 'node:fs'
import { createInterface } from 'node:readline'

const TICKS_PER_SECOND = 100
const living = new Set()

function killGroup(pid) {
  try {
    process.kill(-pid, 'SIGKILL')
  } catch (error) {
    if (error.code !== 'ESRCH') throw error
  }
}

process.on('exit', () => living.forEach(killGroup))
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1))

function readProcess(pid, file) {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8')
  } catch {
    return '' // It has just ended.
  }
}

/** Adds up the process groups, from Linux's process table. CPU includes children that have ended. */
function usageOf(groups) {
  const usage = { cpuSeconds: 0, peakMB: 0, residentMB: 0 }
  for (const pid of readdirSync('/proc').filter(Number)) {
    const fields = readProcess(pid, 'stat')
      .replace(/^.*\) /s, '')
      .split(' ')
      .map(Number)
    if (!groups.includes(fields[2])) continue
    const status = readProcess(pid, 'status')
    const megabytes = (name) => (1024 * (new RegExp(`${name}:\\s*(\\d+)`).exec(status)?.[1] ?? 0)) / 1e6
    usage.cpuSeconds += fields.slice(11, 15).reduce((sum, ticks) => sum + ticks) / TICKS_PER_SECOND
    usage.peakMB += megabytes('VmHWM')
    usage.residentMB += megabytes('VmRSS')
  }
  return usage
}

/** Starts `copies` of a command, each in a process group of its own. They are meant to run until `stop`. */
export function startProcesses({ command: [file, ...args], copies = 1 }, options, onLine) {
  let output = ''
  let failure
  const children = Array.from({ length: copies }, () => spawn(file, args, { ...options, detached: true }))
  const groups = children.map(({ pid }) => pid).filter(Boolean)
  for (const pid of groups) living.add(pid)
  const ended = children.map((child) => {
    createInterface(child.stdout).on('line', onLine)
    child.stderr.on('data', (chunk) => {
      if (process.env.BENCH_TRACE) process.stderr.write(chunk)
      output = `${output}${chunk}`.slice(-100_000)
    })
    return once(child, 'close').then(
      ([code, signal]) => {
        const lines = output.split('\n').filter((line) => !/^\s+(at |\.\.\. )/.test(line))
        failure ??= new Error(`It exited with ${code ?? signal}: ${lines.join('\n').trim().slice(-800)}`)
      },
      (error) => {
        failure ??= error
      },
    )
  })
  return {
    usage: () => usageOf(groups),
    throwIfEnded() {
      if (failure) throw failure
    },
    async stop() {
      for (const pid of groups) if (living.delete(pid)) killGroup(pid)
      await Promise.all(ended)
    },
  }
}
