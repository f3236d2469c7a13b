import {
  type BatchView,
  lagAfterEach,
  type Phase,
  type PipelineDetail,
  processingMs,
} from '@onceward/state-store/internal'

/**
 * One point of a chart. It sums up the batches of one step: a second, or the trigger's interval if that is longer.
 * Its timings are means over those batches.
 */
export interface Point {
  readonly at: number
  readonly recordsPerSecond: number
  readonly lag: number
  /** Null where no batch ran. */
  readonly timing:
    | (Readonly<Record<Phase, number>> & { readonly scheduling: number; readonly total: number })
    | null
}

export interface Series {
  readonly points: readonly Point[]
  /**
   * The charts span `from` to `until`. The span ends now, or at the last batch if it would otherwise contain no
   * batch.
   */
  readonly from: number
  readonly until: number
}

const STEPS = 300

type Log = Pick<PipelineDetail, 'now' | 'profile' | 'batches' | 'epochs' | 'lag'>

export function seriesOf(log: Log): Series {
  const { now, batches } = log
  const stepMs = Math.max(1000, log.profile?.intervalMs ?? 0)
  const lastAt = batches.at(-1)?.committedAt ?? now
  const until = now - lastAt > STEPS * stepMs ? lastAt : now
  const from = until - STEPS * stepMs

  const points: Point[] = []
  /** Adds points at zero for a time with no batches. Without them, the chart would draw a slope across that time. */
  const restUntil = (at: number, allowedMs: number, lag?: number): void => {
    const last = points.at(-1)
    if (!last || at - last.at <= allowedMs) return
    const rest = { recordsPerSecond: 0, lag: last.lag, timing: null }
    points.push({ ...rest, at: last.at + stepMs }, { ...rest, at, lag: lag ?? last.lag })
  }
  for (const { members, lag } of stepsOf(log, stepMs)) {
    const at = (members.at(-1) as BatchView).committedAt
    const timing = timingOf(members)
    const usualMs = Math.max(stepMs, timing.total)
    restUntil(at - usualMs, 1.5 * usualMs)
    const records = members.reduce((sum, batch) => sum + batch.records, 0)
    const spanMs = Math.max(stepMs / 2, at - (points.at(-1)?.at ?? at - usualMs))
    points.push({ at, lag, timing, recordsPerSecond: (1000 * records) / spanMs })
  }
  restUntil(until, 3 * Math.max(stepMs, points.at(-1)?.timing?.total ?? 0), log.lag)
  return { from, until, points: points.filter((_point, index) => (points[index + 1]?.at ?? from) >= from) }
}

function stepsOf(log: Log, stepMs: number): { members: BatchView[]; lag: number }[] {
  const lags = lagAfterEach(log)
  const steps = new Map<number, { members: BatchView[]; lag: number }>()
  for (const [index, batch] of log.batches.entries()) {
    const start = batch.committedAt - (batch.committedAt % stepMs)
    // Leave out a step that began less than a second ago, since it may still get more batches.
    if (log.now - start < 1000) break
    const step = steps.get(start) ?? { members: [], lag: 0 }
    step.members.push(batch)
    step.lag = lags[index] as number
    steps.set(start, step)
  }
  const all = [...steps.values()]
  // Leave out the first step, since some of its batches may have been pruned from the batch log.
  return all.length > 1 && all[0]?.members.length !== 1 ? all.slice(1) : all
}

function timingOf(batches: readonly BatchView[]): NonNullable<Point['timing']> {
  const mean = (value: (batch: BatchView) => number): number =>
    Math.round((100 * batches.reduce((sum, batch) => sum + value(batch), 0)) / batches.length) / 100
  const of = (phase: Phase): number => mean(({ phaseMs }) => phaseMs[phase])
  return {
    plan: of('plan'),
    read: of('read'),
    process: of('process'),
    send: of('send'),
    write: of('write'),
    scheduling: mean((batch) => batch.schedulingDelayMs),
    total: mean((batch) => batch.schedulingDelayMs + processingMs(batch)),
  }
}
