import { type Attributes, context, type Span, SpanStatusCode, trace } from '@opentelemetry/api'
import type { InputBatch } from '../../pass/input-batch.ts'
import type { ReadBatch } from '../../processing/batch.ts'
import { locate } from '../../shared/errors.ts'
import type { BatchReport } from './events.ts'

/** Looked up each time, so that an SDK may be registered, or replaced, after the pipeline has started. */
const tracer = () => trace.getTracer('onceward')

/** One OpenTelemetry trace for each batch of an attempt. With no SDK, it keeps and wraps nothing. */
export class BatchTracer {
  readonly #attributes: Attributes
  /** By batch time. Reading ahead keeps up to three open. */
  readonly #open = new Map<number, Span>()

  constructor(pipeline: string) {
    this.#attributes = { 'onceward.pipeline': pipeline }
  }

  /** Only a finished read shows that there is a batch, so its first two spans are dated back. */
  begin({ info, timing }: ReadBatch): void {
    const read = Date.now()
    const planned = read - timing.readMs
    const startTime = planned - timing.planMs
    const attributes = { ...this.#attributes, 'onceward.batch.time': info.time }
    const span = tracer().startSpan('onceward.batch', { root: true, startTime, attributes })
    if (!trace.isSpanContextValid(span.spanContext())) return
    this.#open.set(info.time, span)
    this.#child(span, 'plan', startTime).end(planned)
    this.#child(span, 'read', planned).end(read)
  }

  /** Spans that `work` starts, such as those of an instrumented client, become children of the phase. */
  phase<T>(name: 'process' | 'commit', { info }: InputBatch, work: () => Promise<T>): Promise<T> {
    const parent = this.#open.get(info.time)
    if (!parent) return work()
    const span = this.#child(parent, name)
    const result = context.with(trace.setSpan(context.active(), span), work)
    result.then(
      () => span.end(),
      (error: unknown) => withError(span, error).end(),
    )
    return result
  }

  committed({ time, records, bytes, deadLetters, lateRecords, lag }: BatchReport): void {
    this.#open
      .get(time)
      ?.setAttributes({
        'onceward.batch.committed': true,
        'onceward.batch.records': records,
        'onceward.batch.bytes': bytes,
        'onceward.batch.dead_letters': deadLetters,
        'onceward.batch.late_records': lateRecords,
        'onceward.batch.lag': Number(lag),
      })
      .end()
    this.#open.delete(time)
  }

  /** The batches under way will not commit: they had no effect, or the attempt is over. */
  abandon(): void {
    for (const span of this.#open.values()) span.end()
    this.#open.clear()
  }

  /** A failure with no batch under way, as in a claim or a read, gets a span of its own. */
  fail(error: unknown): void {
    for (const span of this.#open.values()) withError(span, error)
    if (this.#open.size > 0) return
    const span = tracer().startSpan('onceward.failure', { root: true, attributes: this.#attributes })
    withError(span, error).end()
  }

  #child(parent: Span, phase: string, startTime?: number): Span {
    const options = { startTime, attributes: this.#attributes }
    return tracer().startSpan(`onceward.${phase}`, options, trace.setSpan(context.active(), parent))
  }
}

function withError(span: Span, thrown: unknown): Span {
  // Work that is dropped with its attempt has not failed by itself.
  if (!span.isRecording() || (thrown instanceof DOMException && thrown.name === 'AbortError')) return span
  const { code, message, stack } = locate(thrown)
  span.recordException({ name: code, message, stack: thrown instanceof Error ? thrown.stack : stack })
  return span.setAttribute('error.type', code).setStatus({ code: SpanStatusCode.ERROR, message })
}
