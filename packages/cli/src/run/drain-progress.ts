import type { OffsetRange, WorkerVitals } from '@onceward/core'
import { partitionKey, SHUFFLE } from '@onceward/core/internal'

/** How far a drain has come. */
export interface Progress {
  /** From 0 to 1. At 1 the input is read, but its results may still be under way. */
  readonly share: number
  readonly offsetsLeft: bigint
  /** Undefined until there is a recent commit from which to estimate the rate. */
  readonly secondsLeft: number | undefined
}

const RATE_WINDOW_MS = 30_000

const larger = (a: bigint, b: bigint): bigint => (a > b ? a : b)

/**
 * Measures how far a drain has come. It counts offsets by input partition, so it does not matter which worker reads
 * which partition.
 */
export class DrainProgress {
  readonly #partitions = new Map<string, { offset: bigint; end: bigint }>()
  readonly #samples: { readonly at: number; readonly done: bigint }[] = []
  #done = 0n

  committed(ranges: readonly OffsetRange[]): void {
    for (const range of ranges) {
      if (range.source === SHUFFLE) continue
      this.#done += range.until - range.from
      this.#note(partitionKey(range), range.until, range.until)
    }
  }

  /** `at` is the current time in milliseconds. Returns undefined until a worker has seen where the input ends. */
  measure(workers: readonly WorkerVitals[], at: number): Progress | undefined {
    for (const partition of workers.flatMap(({ partitions }) => partitions))
      if (partition.source !== SHUFFLE) this.#note(partitionKey(partition), partition.offset, partition.end)
    let offsetsLeft = 0n
    for (const { offset, end } of this.#partitions.values()) offsetsLeft += larger(0n, end - offset)
    const done = this.#done
    if (done + offsetsLeft === 0n) return undefined

    const samples = this.#samples
    samples.push({ at, done })
    // Drop old samples, but keep one from before the rate window. If a batch takes longer than the window, also keep
    // the last sample from before its commit, so that the rate does not fall to zero.
    while (samples[1] && at - samples[1].at >= RATE_WINDOW_MS && samples[1].done < done) samples.shift()
    if (samples.length > 2 && samples.at(-3)?.done === done) samples.splice(-2, 1)
    const [oldest = { at, done }] = samples
    const perSecond = (Number(done - oldest.done) * 1000) / (at - oldest.at)
    return {
      share: Number(done) / Number(done + offsetsLeft),
      offsetsLeft,
      secondsLeft: perSecond > 0 ? Math.ceil(Number(offsetsLeft) / perSecond) : undefined,
    }
  }

  #note(key: string, offset: bigint, end: bigint): void {
    const known = this.#partitions.get(key) ?? { offset, end }
    this.#partitions.set(key, { offset: larger(known.offset, offset), end: larger(known.end, end) })
  }
}
