import type { BatchReport, ErrorCode, Logger, Pipeline, PipelineEvents, WorkerVitals } from '@onceward/core'
import { loadPipeline } from '../load-pipeline.ts'
import { describeError } from './describe-error.ts'
import { logFailure, type Outcome, runPipeline } from './run-pipeline.ts'
import { VITALS_EVERY_MS } from './worker-monitor.ts'

/** What a worker process tells its supervisor. */
export type WorkerMessage =
  | { readonly type: 'listening' }
  | { readonly type: 'log'; readonly level: keyof Logger; readonly fields: object; readonly text: string }
  | { readonly type: 'batch'; readonly report: BatchReport }
  | { readonly type: 'claim'; readonly event: PipelineEvents['claim'] }
  // The error travels as its code and reason, because an `Error` loses its code when it is sent between processes.
  | ({ readonly type: 'retry'; readonly code: ErrorCode; readonly reason: string } & Omit<
      PipelineEvents['retry'],
      'error'
    >)
  | { readonly type: 'vitals'; readonly vitals: WorkerVitals }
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
  const logger = { debug() {}, info: log('info'), warn: log('warn'), error: log('error') }
  const outcome = await loadPipeline(file)
    .then((pipeline) => {
      passOnEvents(pipeline)
      return runPipeline(pipeline, {
        drain,
        workers: 1,
        signal: AbortSignal.any([signal, told.signal]),
        logger,
      })
    })
    .catch((error: unknown) => logFailure(logger, error))
  await tell({ type: 'finished', outcome })
  return outcome
}

function passOnEvents(pipeline: Pipeline): void {
  const tellVitals = (): void => {
    for (const vitals of pipeline.vitals()) void tell({ type: 'vitals', vitals })
  }
  setInterval(tellVitals, VITALS_EVERY_MS).unref()
  pipeline.on('stop', tellVitals)
  // Send vitals with the first batch after each claim. By then the worker knows where its partitions end, which a
  // drain's progress needs.
  let isFirstBatch = false
  pipeline.on('batch', (report) => {
    if (isFirstBatch) tellVitals()
    isFirstBatch = false
    return tell({ type: 'batch', report })
  })
  pipeline.on('claim', (event) => {
    isFirstBatch = true
    tellVitals()
    return tell({ type: 'claim', event })
  })
  pipeline.on('retry', ({ error: { code, reason }, ...rest }) =>
    tell({ type: 'retry', code, reason, ...rest }),
  )
}
