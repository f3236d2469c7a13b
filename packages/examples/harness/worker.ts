import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { fileURLToPath } from 'node:url'

const CLI = fileURLToPath(new URL('../../cli/bin/onceward.js', import.meta.url))

export interface Worker {
  readonly pid: number | undefined
  /** Whether it has committed a batch. */
  readonly working: boolean
  /** Set if it has exited with an error. */
  readonly failure: Error | undefined
  /** Resolves when it has exited, however that came about. */
  readonly exited: Promise<void>
  kill(signal: NodeJS.Signals): Promise<void>
}

/** `onceward run` on a reference app, as a process of its own. */
export function startWorker(
  app: string,
  env: Readonly<Record<string, string>>,
  flags: readonly string[] = [],
): Worker {
  const file = fileURLToPath(new URL(`../${app}/pipeline.ts`, import.meta.url))
  const child = spawn(process.execPath, [CLI, 'run', file, ...flags], {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'ignore', 'pipe'],
  })
  let log = ''
  const worker = {
    pid: child.pid,
    working: false,
    failure: undefined as Error | undefined,
    exited: once(child, 'close').then(([code]) => {
      // A code of 128 or more means that a second signal ended the worker. That is no failure: at Ctrl-C the
      // worker gets the terminal's signal and then ours.
      if (code && code < 128) worker.failure = new Error(`The worker exited with code ${code}:\n${log}`)
    }),
    kill(signal: NodeJS.Signals) {
      child.kill(signal)
      return worker.exited
    },
  }
  child.stderr.on('data', (chunk) => {
    log = (log + chunk).slice(-4000)
    worker.working ||= log.includes('Committed a batch')
  })
  return worker
}
