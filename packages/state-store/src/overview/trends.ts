import type { BatchView, Phase, Vitals } from './types.ts'

export const PHASES: readonly Phase[] = ['plan', 'read', 'process', 'send', 'write']

export const sumOf = <T>(items: readonly T[], value: (item: T) => number): number =>
  items.reduce((sum, item) => sum + value(item), 0)

/** How long a batch took from planning to commit, without the scheduling delay. */
export const processingMs = ({ phaseMs }: BatchView): number => sumOf(PHASES, (phase) => phaseMs[phase])

/** The lag of the whole pipeline after each batch: the batch's own, plus the latest of every other worker. */
export function lagAfterEach({ batches, epochs }: Pick<Vitals, 'batches' | 'epochs'>): number[] {
  const lastOf = new Map(batches.map((batch) => [batch.epoch, batch]))
  // A claim that is older than the log is assumed to have had the lag of its first logged batch until then.
  const lags = new Map<string, number>()
  const oldest = Number(batches[0]?.epoch)
  for (const { epoch, lag } of batches) {
    if (!lags.has(epoch) && Number(epoch) < oldest) lags.set(epoch, lag)
  }
  return batches.map((batch) => {
    lags.set(batch.epoch, batch.lag)
    const total = sumOf([...lags.values()], (lag) => lag)
    if (lastOf.get(batch.epoch) === batch && !epochs.includes(batch.epoch)) lags.delete(batch.epoch)
    return total
  })
}

/** How far back a batch counts as recent: long enough to include a few batches, however slow they are. */
export function recentMs({ profile, batches }: Pick<Vitals, 'profile' | 'batches'>): number {
  const last = batches.at(-1)
  return Math.max(10_000, 3 * (profile?.intervalMs ?? 0), last ? 3 * processingMs(last) : 0)
}

export function recordsPerSecond(vitals: Vitals): number {
  const { now, batches, profile } = vitals
  const since = now - recentMs(vitals)
  const recent = batches.filter(({ committedAt }) => committedAt > since)
  const [first, last] = [recent[0], recent.at(-1)]
  if (!first || !last) return 0
  // Measured from commit to commit, so that the rate does not depend on when in an interval it is asked for.
  const spanMs =
    Math.max(last.committedAt, now - (profile?.intervalMs ?? 0) - processingMs(last)) - first.committedAt
  const records = sumOf(recent, (batch) => batch.records)
  return spanMs >= 1000
    ? (1000 * (records - first.records)) / spanMs
    : (1000 * records) / Math.max(1000, profile?.intervalMs ?? 0)
}
