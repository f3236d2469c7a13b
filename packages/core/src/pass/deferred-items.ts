/** What travels beside an item: steps read it from the pass, so that the item itself needs no wrapper. */
export interface ItemContext {
  /** The index of the item's record in the batch. Negative for a result that has no single source record. */
  origin: number
  /** See `moments.ts`. */
  moment: number
  eventTime: number
  /** The watermark by which the item is late or not. */
  watermark: number
}

/** Items that a step keeps for later, each with its context, so that it can load state or call another system in bulk. */
export class DeferredItems<T> {
  readonly items: T[] = []
  readonly origins: number[] = []
  readonly moments: number[] = []
  readonly #eventTimes: number[] = []
  readonly #watermarks: number[] = []
  readonly #context: ItemContext

  constructor(context: ItemContext) {
    this.#context = context
  }

  readonly push = (item: T): void => {
    this.items.push(item)
    this.origins.push(this.#context.origin)
    this.moments.push(this.#context.moment)
    this.#eventTimes.push(this.#context.eventTime)
    this.#watermarks.push(this.#context.watermark)
  }

  /** Makes the item at `index` the current one again, and returns it. */
  restore(index: number): T {
    this.#context.origin = this.origins[index] as number
    this.#context.moment = this.moments[index] as number
    this.#context.eventTime = this.#eventTimes[index] as number
    this.#context.watermark = this.#watermarks[index] as number
    return this.items[index] as T
  }

  truncate(count: number): void {
    this.items.length = this.origins.length = this.moments.length = count
    this.#eventTimes.length = this.#watermarks.length = count
  }
}
