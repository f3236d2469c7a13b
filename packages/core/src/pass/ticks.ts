import { FIRST_TICK } from './moments.ts'

/** The ticks of one pass at which the watermark rose, and to what. See `moments.ts`. */
export class Ticks {
  /** The last tick that is known so far. */
  until = FIRST_TICK
  readonly #moments = [FIRST_TICK]
  readonly #watermarks: number[]

  /** `previous` is the watermark after the batch before. */
  constructor(previous: number) {
    this.#watermarks = [previous]
  }

  /** The watermark at `until`. */
  get latest(): number {
    return this.#watermarks.at(-1) as number
  }

  rise(tick: number, watermark: number): void {
    if (!(watermark > this.latest)) return
    if (this.#moments.at(-1) === tick) this.#watermarks.pop()
    else this.#moments.push(tick)
    this.#watermarks.push(watermark)
  }

  /** The watermark after all ticks before `moment`. */
  before(moment: number): number {
    return this.#watermarks[Math.max(0, countBelow(this.#moments, moment) - 1)] as number
  }

  /** The first tick at which the watermark is at least `time`. Infinity if there is none yet. */
  reaching(time: number): number {
    return this.#moments[countBelow(this.#watermarks, time)] ?? Number.POSITIVE_INFINITY
  }
}

function countBelow(sorted: readonly number[], limit: number): number {
  let [low, high] = [0, sorted.length]
  while (low < high) {
    const middle = (low + high) >> 1
    if ((sorted[middle] as number) < limit) low = middle + 1
    else high = middle
  }
  return low
}
