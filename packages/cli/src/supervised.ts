import type { BatchReport, Logger } from '@onceward/core'
import { describeError } from './describe-error.ts'
import { type Outcome, runPipeline } from './run-pipeline.ts'

/** What a worker process tells its supervisor. */
export type WorkerMessage =
  | { readonly type: 'listening' }
  | { readonly type: 'log'; readonly level: keyof Logger; readonly fields: object; readonly text: string }
  | { readonly type: 'batch'; readonly report: BatchReport }
  | { readonly type: 'finished'; readonly outcome: Outcome }

const tell = (message: WorkerMessage): Promise<unknown> =>
  new Promise((resolve) => process.send?.(message, resolve))

/** One worker under a supervisor. It stops when told to, and when the supervisor has gone. */
export async function runSupervised(file: string, drain: boolean, signal: AbortSignal): Promise<Outcome> {
  const told = new AbortController()
  for (const event of ['message', 'disconnect'] as const) process.on(event, () => told.abort())
  if (!process.connected) told.abort()
  void tell({ type: 'listening' })

  const log =
    (level: keyof Logger): Logger['info'] =>
    ({ err, ...fields }: { err?: unknown }, text) =>
      void tell({ type: 'log', level, fields: err ? { ...fields, err: describeError(err) } : fields, text })
  const { outcome } = await runPipeline(
    file,
    { drain, workers: 1, signal: AbortSignal.any([signal, told.signal]) },
    {
      logger: { debug() {}, info: log('info'), warn: log('warn'), error: log('error') },
      batch: (report) => void tell({ type: 'batch', report }),
    },
  )
  await tell({ type: 'finished', outcome })
  return outcome
}
