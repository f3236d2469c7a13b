import { counted } from '@onceward/core/internal'
import { isLive, overdueOf, stateOf } from './pipeline-state.ts'
import { replicaWaitOf } from './replica-wait.ts'
import { lagAfterEach, PHASES, processingMs, recentMs, recordsPerSecond, sumOf } from './trends.ts'
import type { BatchView, Diagnosis, Phase, Vitals, WorkerView } from './types.ts'

type Finding = readonly [level: Diagnosis['level'], headline: string, rest: string]

const DOING: Readonly<Record<Phase, string>> = {
  plan: 'asking the source for its offsets',
  read: 'reading the input',
  process: 'running the operators',
  send: 'waiting for outputs outside the database',
  write: 'writing to PostgreSQL',
}

const number = (value: number): string =>
  value.toLocaleString('en-US', { maximumFractionDigits: value < 10 ? 1 : 0 })

const UNITS = [
  [86_400_000, 'd'],
  [3_600_000, 'h'],
  [60_000, 'min'],
  [1000, 's'],
] as const

function duration(ms: number): string {
  const [size, unit] = UNITS.find(([size]) => ms >= size) ?? [1, 'ms']
  return `${number(ms / size)} ${unit}`
}

/** Says whether a pipeline keeps up and, if not, in which phase the time goes and what to change. */
export function diagnose(vitals: Vitals): Diagnosis {
  const { state, worker } = stateOf(vitals)
  const who = worker ? `worker ${worker.host}:${worker.pid}` : 'the last worker'
  const ago = (time = vitals.now): string => duration(Math.max(0, vitals.now - time))
  const error = worker?.error?.message ?? 'the error is unknown.'
  const findings: Record<typeof state, () => Finding> = {
    new: () => ['neutral', 'Not started', 'no worker has claimed this pipeline yet.'],
    starting: () => ['neutral', 'Starting', 'a worker is waiting for its partitions.'],
    idle: () => ['good', 'Idle', 'no input was waiting at the last look.'],
    paused: () => ['neutral', 'Paused', 'nothing is read until you run onceward resume.'],
    stopped: () => [
      'neutral',
      'Stopped',
      'no worker is running, and the next will go on from the stored offsets.',
    ],
    failing: () => ['bad', 'Failing and retrying', error],
    failed: () => ['bad', 'Stopped by an error', error],
    dead: () => [
      'bad',
      'No live worker',
      `${who} fell silent ${ago(worker?.seenAt)} ago without stopping, so start another.`,
    ],
    stalled: () => ['bad', 'Stalled', `${who} ${stallOf(worker as WorkerView)}.`],
    running: () => paceOf(vitals),
  }
  const replicaWait = replicaWaitOf(vitals, state, worker)
  const usual: Finding = replicaWait ? ['bad', 'Waiting for a replica', replicaWait] : findings[state]()
  // A pipeline whose windows cannot close is not well, however quickly it reads.
  const [level, headline, rest] = (usual[0] === 'good' && untrustedTimesOf(vitals)) || usual
  return { state, level, headline, sentence: `${headline}: ${rest}` }
}

const UNTRUSTED = {
  'record-timestamps':
    "their records' timestamps look like seconds or 0, so have the producer send milliseconds, or set the topic's message.timestamp.type to LogAppendTime",
  'event-times':
    'their event times look like microseconds or lie in the future, so have its time function return milliseconds since 1970',
} as const

/**
 * Warns of event times too far in the future. It looks at each worker's latest batch that had records. If no worker has
 * had one since its claim, it looks at the pipeline's latest.
 */
function untrustedTimesOf({ batches, epochs }: Vitals): Finding | undefined {
  const filled = batches.filter(({ records }) => records > 0)
  const current = epochs.flatMap((epoch) => filled.findLast((batch) => batch.epoch === epoch) ?? [])
  const [found] = (current.length > 0 ? current : filled.slice(-1)).flatMap(({ counts }) =>
    Object.entries(counts?.untrustedTimes ?? {}),
  )
  if (!found) return undefined
  const [operator, { items, cause }] = found
  const what = `'${operator}' found ${counted(items, 'item')} too far in the future to move the watermark, so no window closes`
  return ['warning', 'Watermark stuck', `${what}; ${UNTRUSTED[cause]}.`]
}

function stallOf({ stalledMs, outboxStalledMs }: WorkerView): string {
  return outboxStalledMs >= stalledMs
    ? `has delivered nothing from the outbox for ${duration(outboxStalledMs)}, so check the targets of its file and Kafka outputs`
    : `has finished no batch for ${duration(stalledMs)}, so look for a lock, a silent connection or a function that never returns`
}

function paceOf(vitals: Vitals): Finding {
  const { now, profile, lag } = vitals
  const overdueMs = overdueOf(vitals)
  if (overdueMs > 0) {
    return [
      'warning',
      'Held up',
      `one batch has been under way for ${duration(overdueMs)}, so look for a lock or a slow call.`,
    ]
  }
  const since = now - 3 * recentMs(vitals)
  // Batches from before a restart say nothing about the speed now.
  const isCurrent = (batch: BatchView): boolean =>
    batch.committedAt > since && vitals.epochs.includes(batch.epoch)
  const batches = vitals.batches.filter(isCurrent)
  const lags = lagAfterEach(vitals).filter((_lag, index) => isCurrent(vitals.batches[index] as BatchView))
  const [first, last] = [batches[0], batches.at(-1)]
  if (!first || !last) return ['neutral', 'Starting', 'the first batch is under way.']

  const meanMs = sumOf(batches, processingMs) / batches.length
  const intervalMs = profile?.intervalMs
  // What comes in during one interval may take several batches, which is no backlog.
  const stepMs = Math.max(1000, intervalMs ?? 0)
  const clearedAt = batches[lags.lastIndexOf(0)]?.committedAt ?? Number.NEGATIVE_INFINITY
  const isPassing = now - clearedAt <= 2 * stepMs && lag <= (recordsPerSecond(vitals) * stepMs) / 1000
  if (lag === 0 || isPassing) {
    const latest = batches.slice(-3)
    if (intervalMs && latest.length === 3 && latest.every((batch) => processingMs(batch) > intervalMs)) {
      const slow = `batches take ${duration(sumOf(latest, processingMs) / 3)}, longer than the interval of ${duration(intervalMs)}`
      return [
        'warning',
        'Running late',
        `${slow}, and ${bottleneckOf(vitals, latest, 'raise trigger.every')}.`,
      ]
    }
    const budget = intervalMs ? ` of the ${duration(intervalMs)} interval` : ''
    const rate = `${number(recordsPerSecond(vitals))} records a second`
    return ['good', 'Keeping up', `${rate}, in batches that take ${duration(meanMs)}${budget}.`]
  }

  // The trend is measured from when the backlog began, but not before every worker has reported its own lag.
  const firstOfEach = [...new Set(batches.map(({ epoch }) => epoch))].map((epoch) =>
    batches.findIndex((batch) => batch.epoch === epoch),
  )
  const start = Math.max(lags.lastIndexOf(0) + 1, ...firstOfEach)
  const spanMs = last.committedAt - (batches[start] ?? last).committedAt
  const left = `the lag is ${number(lag)}`
  if (spanMs < 1000)
    return ['neutral', 'Working on a backlog', `${left}, and it is too early to tell the trend.`]

  const growth = (1000 * ((lags.at(-1) as number) - (lags[start] as number))) / spanMs
  if (growth < 0) {
    const pace = `shrinks by ${number(-growth)} a second, so it is gone in about ${duration((1000 * lag) / -growth)}`
    return ['warning', 'Catching up', `${left} and ${pace}.`]
  }
  const trend = growth > 0 ? `grows by ${number(growth)} a second` : 'does not shrink'
  const behind = batches.slice(start + 1)
  return [
    'bad',
    'Falling behind',
    `${left} and ${trend}; ${limitOf(vitals, behind, spanMs) ?? bottleneckOf(vitals, behind)}.`,
  ]
}

/** A setting that holds the workers back, if one does. */
function limitOf({ profile }: Vitals, batches: readonly BatchView[], spanMs: number): string | undefined {
  const { maxRatePerPartition, maxRecords = Number.POSITIVE_INFINITY, targetMs = 1000 } = profile ?? {}
  const busyMs = sumOf(batches, processingMs)
  const workers = new Set(batches.map(({ epoch }) => epoch)).size
  if (maxRatePerPartition && busyMs < 0.7 * spanMs * workers) {
    return `input is held to ${number(maxRatePerPartition)} records a second for each partition, so raise limits.maxRatePerPartition`
  }
  if (batches.every(({ records }) => records >= 0.9 * maxRecords) && busyMs / batches.length < targetMs / 4) {
    return `batches are quick but full at ${number(maxRecords)} records, so raise limits.maxRecords`
  }
  return undefined
}

function processRemedyOf({ profile }: Vitals): string {
  const nodes = profile?.nodes ?? []
  if (nodes.some(({ kind }) => kind === 'mapAsync')) return 'raise the concurrency of mapAsync'
  if (nodes.some(({ stateful }) => stateful))
    return 'raise limits.maxCacheBytes if the state is larger than the cache'
  return 'make the functions cheaper'
}

function bottleneckOf(vitals: Vitals, batches: readonly BatchView[], otherwise?: string): string {
  const timeIn = (phase: Phase): number => sumOf(batches, ({ phaseMs }) => phaseMs[phase])
  const phase = PHASES.reduce((a, b) => (timeIn(b) > timeIn(a) ? b : a))
  const share = Math.round((100 * timeIn(phase)) / Math.max(sumOf(PHASES, timeIn), Number.MIN_VALUE))
  const hasRoom = vitals.workers.filter(isLive).length < vitals.partitionCount
  const scale = hasRoom ? 'add workers with --workers' : 'add partitions and workers'
  const remedies: Record<Phase, readonly [string, string]> = {
    plan: ['check the source and the network', 'raise backpressure.target for fewer, larger batches'],
    read: ['raise limits.maxBytes', scale],
    process: [scale, processRemedyOf(vitals)],
    send: ['speed up their target', 'raise backpressure.target for fewer, larger batches'],
    write: [
      'check the indexes, triggers and locks of the output tables',
      'raise backpressure.target for fewer, larger batches',
    ],
  }
  const [remedy, second] = remedies[phase]
  return `${share}% of the time goes to ${DOING[phase]}, so ${remedy}, or ${otherwise ?? second}`
}
