import { type ChildProcess, fork } from 'node:child_process'
import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { OncewardError } from '@onceward/core'
import type { Reporter } from './reporter.ts'
import type { Outcome } from './run-pipeline.ts'
import type { WorkerMessage } from './supervised.ts'
import type { WorkerMonitor } from './worker-monitor.ts'

const FIRST_RESTART_DELAY_MS = 100
const MAX_RESTART_DELAY_MS = 10_000
/** If a worker ran for this long before it ended, its restart delay goes back to the shortest. */
const STEADY_MS = 10_000

/**
 * Runs each worker in a process of its own, and restarts it until the run is over.
 *
 * A worker is loading (it cannot hear 'stop' yet), listening, or waiting to be restarted. What follows the end of its
 * process depends on the outcome that it reported. After 'drained' it is done. After 'failed' all workers are
 * stopped, because any other would meet the same error of the pipeline. After a crash or a kill it is restarted, with
 * a delay that doubles each time.
 *
 * Each worker has at most one process at a time, and none is started once the run is stopping.
 */
export async function supervise(
  {
    file,
    workers,
    drain,
    monitor,
  }: { file: string; workers: number; drain: boolean; monitor: WorkerMonitor },
  reporter: Reporter,
  signal: AbortSignal,
): Promise<Outcome> {
  const failed = new AbortController()
  const stopping = AbortSignal.any([signal, failed.signal])
  const children = new Set<ChildProcess>()
  stopping.addEventListener('abort', () => {
    for (const child of children) if (child.connected) child.send('stop', () => {})
  })
  // Workers are still running at exit only if a second signal has forced the exit.
  process.on('exit', () => {
    for (const child of children) child.kill('SIGKILL')
  })

  const passOn = (message: WorkerMessage, worker: number): void => {
    if (message.type === 'log') reporter.logger[message.level]({ worker, ...message.fields }, message.text)
    else if (message.type === 'vitals') monitor.recordVitals(worker, message.vitals)
    else if (message.type === 'claim') monitor.emit('claim', message.event)
    else if (message.type === 'retry') {
      const { code, reason, failures, delayMs } = message
      monitor.emit('retry', { error: new OncewardError(code, reason), failures, delayMs })
    } else if (message.type === 'batch') {
      reporter.batch(message.report, worker)
      monitor.emit('batch', message.report)
    }
  }

  const runProcess = async (worker: number): Promise<{ outcome: Outcome | undefined; ending: string }> => {
    const args = ['run', file, '--supervised', ...(drain ? ['--drain'] : [])]
    const child = fork(process.argv[1] as string, args, { serialization: 'advanced' })
    children.add(child)
    reporter.logger.info({ worker, workerPid: child.pid }, `Started worker ${worker} as process ${child.pid}`)
    let outcome: Outcome | undefined
    child.on('message', (message: WorkerMessage) => {
      if (message.type === 'finished') outcome = message.outcome
      else if (message.type !== 'listening') passOn(message, worker)
      // The worker has only now begun to listen, so it has missed any 'stop' that was sent while it loaded.
      else if (stopping.aborted) child.send('stop', () => {})
    })
    const [code, killedBy] = await once(child, 'close')
    children.delete(child)
    return { outcome, ending: killedBy ?? `exit code ${code}` }
  }

  const keepAlive = async (worker: number): Promise<void> => {
    for (let delayMs = 0; !stopping.aborted; ) {
      const started = performance.now()
      const { outcome, ending } = await runProcess(worker)
      if (outcome === 'failed') failed.abort()
      if (stopping.aborted || outcome === 'drained') return
      monitor.recordExit(worker)
      const isSteady = performance.now() - started > STEADY_MS
      delayMs = isSteady
        ? FIRST_RESTART_DELAY_MS
        : Math.min(MAX_RESTART_DELAY_MS, 2 * delayMs || FIRST_RESTART_DELAY_MS)
      reporter.logger.warn(
        { worker },
        `Worker ${worker} ended with ${ending}. Restarting it in ${delayMs} ms.`,
      )
      await sleep(delayMs, undefined, { signal: stopping }).catch(() => {})
    }
  }

  await Promise.all(Array.from({ length: workers }, (_, index) => keepAlive(index + 1)))
  return failed.signal.aborted ? 'failed' : signal.aborted ? 'stopped' : 'drained'
}
