import { type ChildProcess, fork } from 'node:child_process'
import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { OncewardError } from '@onceward/core'
import type { Fleet } from './fleet.ts'
import type { Reporter } from './reporter.ts'
import type { Outcome } from './run-pipeline.ts'
import type { WorkerMessage } from './supervised.ts'

const FIRST_RESTART_DELAY_MS = 100
const MAX_RESTART_DELAY_MS = 10_000
/** A worker that has lived this long is restarted promptly again. */
const STEADY_MS = 10_000

/**
 * Runs workers as processes of their own. One that is killed or crashes is started
 * again. One that stops with an error of the pipeline ends them all, since any other would meet it next.
 */
export async function supervise(
  { file, workers, drain, fleet }: { file: string; workers: number; drain: boolean; fleet: Fleet },
  reporter: Reporter,
  signal: AbortSignal,
): Promise<Outcome> {
  const failed = new AbortController()
  const stopping = AbortSignal.any([signal, failed.signal])
  const children = new Set<ChildProcess>()
  stopping.addEventListener('abort', () => {
    for (const child of children) if (child.connected) child.send('stop', () => {})
  })
  // Only a second signal gets here with workers left.
  process.on('exit', () => {
    for (const child of children) child.kill('SIGKILL')
  })

  const passOn = (message: WorkerMessage, worker: number): void => {
    if (message.type === 'log') reporter.logger[message.level]({ worker, ...message.fields }, message.text)
    else if (message.type === 'vitals') fleet.heard(worker, message.vitals)
    else if (message.type === 'claim') fleet.emit('claim', message.event)
    else if (message.type === 'retry') {
      const { code, reason, failures, delayMs } = message
      fleet.emit('retry', { error: new OncewardError(code, reason), failures, delayMs })
    } else if (message.type === 'batch') {
      reporter.batch(message.report, worker)
      fleet.emit('batch', message.report)
    }
  }

  const live = async (worker: number): Promise<{ outcome: Outcome | undefined; ending: string }> => {
    const args = ['run', file, '--supervised', ...(drain ? ['--drain'] : [])]
    const child = fork(process.argv[1] as string, args, { serialization: 'advanced' })
    children.add(child)
    reporter.logger.info({ worker, workerPid: child.pid }, `Started worker ${worker} as process ${child.pid}`)
    let outcome: Outcome | undefined
    child.on('message', (message: WorkerMessage) => {
      if (message.type === 'finished') outcome = message.outcome
      else if (message.type !== 'listening') passOn(message, worker)
      // Until now the worker was loading, and did not listen.
      else if (stopping.aborted) child.send('stop', () => {})
    })
    const [code, killedBy] = await once(child, 'close')
    children.delete(child)
    return { outcome, ending: killedBy ?? `exit code ${code}` }
  }

  const keepAlive = async (worker: number): Promise<void> => {
    for (let delayMs = 0; !stopping.aborted; ) {
      const started = performance.now()
      const { outcome, ending } = await live(worker)
      if (outcome === 'failed') failed.abort()
      if (stopping.aborted || outcome === 'drained') return
      fleet.lost(worker)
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
