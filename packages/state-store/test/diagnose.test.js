import { describe, expect, test } from 'vitest'
import { diagnose } from '../dist/overview/diagnose.js'
import { lagAfterEach, recordsPerSecond } from '../dist/overview/trends.js'

const NOW = 1_000_000
const PROFILE = {
  nodes: [],
  paths: [],
  intervalMs: 1000,
  targetMs: 1000,
  stuckAfterMs: 60_000,
  maxRecords: 250_000,
  maxBytes: 1e6,
}

const worker = (state, more) => ({
  host: 'box',
  pid: 7,
  state,
  startedAt: 0,
  seenAt: NOW,
  stalledMs: 0,
  outboxStalledMs: 0,
  error: null,
  ...more,
})

/** One batch a second up to now, which leave these lags. */
const batches = (lags, phaseMs = {}, more = {}) =>
  lags.map((lag, index) => ({
    epoch: '1',
    committedAt: NOW - 1000 * (lags.length - 1 - index),
    records: 500,
    lag,
    phaseMs: { plan: 0, read: 10, process: 10, send: 0, write: 10, ...phaseMs },
    ...more,
  }))

const vitals = ({ profile, ...given }) => ({
  now: NOW,
  paused: false,
  profile: profile === null ? null : { ...PROFILE, ...profile },
  workers: [worker('running')],
  batches: [],
  epochs: ['1'],
  partitionCount: 4,
  lag: given.batches?.at(-1)?.lag ?? 0,
  ...given,
})

const sentence = (given) => diagnose(vitals(given)).sentence
const GROWING = [100, 300, 500, 700]

describe('a running pipeline', () => {
  test('keeps up if it leaves no lag, even after a backlog', () => {
    expect(sentence({ batches: batches([900, 400, 0, 0]) })).toBe(
      'Keeping up: 500 records a second, in batches that take 30 ms of the 1 s interval.',
    )
  })

  test('keeps up if an interval only takes two batches', () => {
    expect(sentence({ batches: batches([200, 0, 200, 0, 200]) })).toMatch(/^Keeping up/)
  })

  test('runs late if batches outlast the interval, but not for one slow batch', () => {
    expect(sentence({ batches: batches([0, 0, 0], { write: 1480 }) })).toMatch(
      /^Running late: batches take 1.5 s, .* writing to PostgreSQL, .* raise trigger.every/,
    )
    const once = batches([0, 0, 0]).with(2, ...batches([0], { write: 1480 }))
    expect(sentence({ batches: once })).toMatch(/^Keeping up/)
  })

  test('catches up if the lag shrinks, and says when it will be done', () => {
    expect(sentence({ batches: batches([9000, 8000, 7000]) })).toBe(
      'Catching up: the lag is 7,000 and shrinks by 1,000 a second, so it is gone in about 7 s.',
    )
  })

  test('takes a burst for no trend, and judges it from where it began', () => {
    expect(sentence({ batches: batches([0, 0, 0, 9000]) })).toMatch(/^Working on a backlog/)
    expect(sentence({ batches: batches([0, 0, 9000, 8000]) })).toMatch(/^Catching up/)
  })

  test.for([
    ['plan', /asking the source for its offsets, so check the source/],
    ['read', /reading the input, so raise limits.maxBytes/],
    ['process', /running the operators, so add workers with --workers/],
    ['send', /outputs outside the database, so speed up their target/],
    ['write', /writing to PostgreSQL, so check the indexes/],
  ])('falls behind in the phase %s', ([phase, remedy]) => {
    const found = diagnose(vitals({ batches: batches(GROWING, { [phase]: 900 }) }))
    expect(found.level).toBe('bad')
    expect(found.sentence).toMatch(/^Falling behind: the lag is 700 and grows by 200 a second; 9\d% of/)
    expect(found.sentence).toMatch(remedy)
  })

  test('is not told to add workers that would have no partition', () => {
    const given = { batches: batches(GROWING, { process: 900 }), partitionCount: 1 }
    expect(sentence(given)).toContain('add partitions and workers')
  })

  test('names a limit only if it is what holds the workers back', () => {
    const profile = { maxRatePerPartition: 125 }
    expect(sentence({ profile, batches: batches(GROWING) })).toContain('raise limits.maxRatePerPartition')
    expect(sentence({ profile, batches: batches(GROWING, { write: 900 }) })).toContain('PostgreSQL')
    expect(sentence({ profile: { maxRecords: 500 }, batches: batches(GROWING) })).toContain(
      'limits.maxRecords',
    )
  })

  test('is not said to keep up while a batch hangs', () => {
    const workers = [worker('running', { stalledMs: 12_000 })]
    expect(sentence({ batches: batches([0, 0]), workers })).toMatch(/^Held up: .* 12 s/)
  })

  test('is not judged by the batches of a former claim', () => {
    expect(sentence({ batches: batches(GROWING), epochs: ['2'] })).toMatch(/^Starting/)
  })
})

describe('the state is', () => {
  const error = (code) => ({ error: { code, message: 'It broke.', at: NOW } })
  test.for([
    ['new', 'before any claim', { workers: [], profile: null }],
    ['starting', 'with only a standby', { workers: [worker('standby')] }],
    ['idle', 'with no recent records', { batches: batches([0], {}, { committedAt: 0 }) }],
    ['idle', 'after an error has passed', { workers: [worker('running', error('TRANSIENT'))] }],
    ['idle', 'beside a dead predecessor', { workers: [worker('running'), worker('dead')] }],
    ['paused', 'with or without workers', { paused: true, workers: [] }],
    ['running', 'while a long batch is under way', { workers: [worker('running', { stalledMs: 30_000 })] }],
    ['stalled', 'past stuckAfter', { workers: [worker('running', { stalledMs: 61_000 })] }],
    ['stalled', 'if the outbox is', { workers: [worker('running', { outboxStalledMs: 61_000 })] }],
    [
      'failing',
      'if one of several retries',
      { workers: [worker('running'), worker('retrying', error('TRANSIENT'))] },
    ],
    [
      'failed',
      'if one failed and its peers were stopped',
      { workers: [worker('stopped'), worker('failed', error('BAD_RECORD'))] },
    ],
    [
      'stopped',
      'if the only failure is a takeover',
      { workers: [worker('stopped'), worker('failed', error('FENCED'))] },
    ],
    [
      'stopped',
      'if the failure was in an earlier run',
      {
        workers: [
          worker('stopped', { startedAt: 9 }),
          worker('failed', { ...error('BAD_RECORD'), seenAt: 5 }),
        ],
      },
    ],
    ['dead', 'if the last worker fell silent', { workers: [worker('dead')] }],
  ])('%s %s', ([state, _when, given]) => {
    expect(diagnose(vitals(given)).state).toBe(state)
  })
})

test("a group's lag is the sum of its workers', until their claims end", () => {
  const log = [
    ['1', 10],
    ['2', 100],
    ['1', 20],
    ['2', 200],
    ['3', 5],
  ].map(([epoch, lag]) => ({ epoch, lag }))
  expect(lagAfterEach({ batches: log, epochs: ['1', '3'] })).toEqual([10, 110, 120, 220, 25])
})

test('the rate holds between two ticks, and falls to zero once input ends', () => {
  const at = (now) => recordsPerSecond(vitals({ batches: batches([0, 0, 0, 0]), now }))
  expect([at(NOW), at(NOW + 900), at(NOW + 60_000)]).toEqual([500, 500, 0])
})

describe('a watermark that cannot move', () => {
  const untrusted = (cause) => ({ counts: { untrustedTimes: { at: { items: 500, cause } } } })

  test.for([
    ['record-timestamps', 'look like seconds or 0, so have the producer send milliseconds'],
    ['event-times', 'look like microseconds or lie in the future, so have its time function'],
  ])('is named with its operator and remedy in place of "Keeping up", for %s', ([cause, words]) => {
    const found = sentence({ batches: batches([0, 0], {}, untrusted(cause)) })
    expect(found).toMatch(/^Watermark stuck: 'at' found 500 items/)
    expect(found).toContain(words)
  })

  test('is named in place of "Idle", also after empty batches and a restart', () => {
    const old = [
      ...batches([0], {}, { ...untrusted('event-times'), committedAt: 0 }),
      ...batches([0], {}, { records: 0 }),
    ]
    expect(diagnose(vitals({ batches: old, epochs: ['2'] }))).toMatchObject({
      state: 'idle',
      level: 'warning',
    })
  })

  test('is over once a later batch with records has moved it', () => {
    expect(sentence({ batches: [...batches([0], {}, untrusted('event-times')), ...batches([0])] })).toMatch(
      /^Keeping up/,
    )
  })
})

describe('a replica', () => {
  const away = { synchronousNames: 'east', replicas: ['west'], hasSynchronous: false, waitingMs: 0 }

  test('is named when commits have long waited for it, but not for a usual wait', () => {
    expect(sentence({ replication: { ...away, waitingMs: 4000 } })).toMatch(
      /^Waiting for a replica: commits wait for the synchronous replica east, .*connected: west/,
    )
    expect(sentence({ replication: { ...away, hasSynchronous: true, waitingMs: 20 } })).toMatch(/^Idle/)
  })

  test('is named to a role that sees no waits, if it is away and a worker is stuck', () => {
    expect(sentence({ replication: away, workers: [worker('running', { stalledMs: 61_000 })] })).toContain(
      'replica east',
    )
  })

  test('is blamed for a held outbox until something has been delivered', () => {
    const error = { code: 'REPLICA_BEHIND', message: "'west' is behind", at: NOW - 10_000 }
    const after = (outboxStalledMs) => sentence({ workers: [worker('running', { error, outboxStalledMs })] })
    expect(after(70_000)).toBe("Waiting for a replica: 'west' is behind")
    expect(after(5000)).toMatch(/^Idle/)
  })
})
