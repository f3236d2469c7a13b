import { expect, test } from 'vitest'
import { DrainProgress } from '../dist/run/drain-progress.js'
import { progressBar, progressText } from '../dist/run/progress-bar.js'

const partition = (number, offset, end, source = 'kafka') => ({
  source,
  topic: 't',
  partition: number,
  offset,
  end,
})
const range = (number, from, until, source = 'kafka') => ({
  source,
  topic: 't',
  partition: number,
  from,
  until,
})

test('counts from where the drain began, once per partition, and leaves the shuffle out', () => {
  const drain = new DrainProgress()
  const shuffle = partition(0, 0n, 999n, 'onceward.shuffle')
  expect(drain.measure([{ partitions: [partition(0, 500n, 500n)] }], 0)).toBeUndefined()
  const first = { partitions: [partition(0, 500n, 600n), partition(1, 0n, 100n), shuffle] }
  expect(drain.measure([first], 0)).toEqual({ share: 0, offsetsLeft: 200n, secondsLeft: undefined })

  drain.committed([range(1, 0n, 50n), range(0, 0n, 7n, 'onceward.shuffle')])
  const second = { partitions: [partition(1, 50n, 50n)] }
  expect(drain.measure([first, second], 1000)).toEqual({ share: 0.25, offsetsLeft: 150n, secondsLeft: 3 })
})

test('takes the time left from the recent rate, also where batches are rare', () => {
  const leftAfter = (seconds, step) => {
    const drain = new DrainProgress()
    const workers = [{ partitions: [partition(0, 0n, 10_000n)] }]
    let [offset, progress] = [0n]
    for (let second = 0; second <= seconds; second++) {
      drain.committed([range(0, offset, offset + step(second))])
      offset += step(second)
      progress = drain.measure(workers, second * 1000)
    }
    return progress.secondsLeft
  }
  expect(leftAfter(100, (second) => (second < 50 ? 100n : 10n))).toBe(449)
  expect(leftAfter(199, (second) => (second % 50 === 0 ? 500n : 0n))).toBeGreaterThan(700)
})

test('a bar fits the terminal, and says how long is left', () => {
  const progress = { share: 0.5, offsetsLeft: 9n, secondsLeft: 75 }
  expect(progressBar(progress, '9 records', 80)).toBe(
    `${'█'.repeat(12)}${'░'.repeat(12)} 50% · 1m 15s left · 9 records`,
  )
  expect(progressBar(progress, '9 records', 18)).toBe('50% · 1m 15s left')
  expect(progressText({ ...progress, secondsLeft: 7300 })).toBe('50% · 2h 1m left')
  expect(progressText({ share: 1, offsetsLeft: 0n, secondsLeft: 0 })).toBe('100% · finishing')
})
