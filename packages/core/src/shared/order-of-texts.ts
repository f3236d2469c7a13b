// A radix sort for strings, written by hand in place of `Array.prototype.sort` for speed. Each comparison of two
// strings is a call into V8, and sorting a batch's keys that way took a quarter of the CPU time where most keys are
// new. A radix sort looks at each character about once.

/** A range of fewer texts than this is faster to sort by comparison. */
const FEW = 24
/** One bucket for texts that have ended, one for each ASCII character, and one for all other characters. */
const BUCKETS = 130
/** These two limits bound the work on long texts that are much alike. */
const MAX_SPLITS = 16
const MAX_SKIP = 32

/** The indexes of `texts` in the order of `<`. Equal texts keep their order. */
export function orderOfTexts(texts: readonly string[]): Uint32Array {
  const order = Uint32Array.from(texts.keys())
  const moved = new Uint32Array(texts.length)
  const buckets = new Uint8Array(texts.length)
  const textAt = (place: number): string => texts[order[place] as number] as string

  const compareAll = (from: number, until: number): void => {
    const isBefore = (a: number, b: number): boolean => (texts[a] as string) < (texts[b] as string)
    if (until - from >= FEW) {
      order.subarray(from, until).sort((a, b) => (isBefore(a, b) ? -1 : isBefore(b, a) ? 1 : a - b))
      return
    }
    for (let next = from + 1; next < until; next++) {
      const index = order[next] as number
      let place = next
      for (; place > from && isBefore(index, order[place - 1] as number); place--)
        order[place] = order[place - 1] as number
      order[place] = index
    }
  }

  /** The texts in this range agree in their first `depth` characters. */
  const sort = (from: number, until: number, depth: number, splits: number): void => {
    if (until - from < FEW || splits > MAX_SPLITS) {
      compareAll(from, until)
      return
    }
    const first = textAt(from)
    let shared = Math.min(first.length, depth + MAX_SKIP)
    for (let place = from + 1; place < until && shared > depth; place++) {
      const text = textAt(place)
      let at = depth
      while (at < shared && at < text.length && text.charCodeAt(at) === first.charCodeAt(at)) at++
      shared = at
    }

    const ends = new Array<number>(BUCKETS).fill(0)
    for (let place = from; place < until; place++) {
      const text = textAt(place)
      const bucket = shared < text.length ? Math.min(text.charCodeAt(shared) + 1, BUCKETS - 1) : 0
      buckets[place] = bucket
      ;(ends[bucket] as number)++
    }
    for (let bucket = 0, start = from; bucket < BUCKETS; bucket++) {
      const count = ends[bucket] as number
      ends[bucket] = start
      start += count
    }
    for (let place = from; place < until; place++)
      moved[(ends[buckets[place] as number] as number)++] = order[place] as number
    for (let place = from; place < until; place++) order[place] = moved[place] as number

    for (let bucket = 1; bucket < BUCKETS - 1; bucket++) {
      const [start, end] = [ends[bucket - 1] as number, ends[bucket] as number]
      if (end - start > 1) sort(start, end, shared + 1, splits + 1)
    }
    compareAll(ends[BUCKETS - 2] as number, until)
  }

  sort(0, texts.length, 0, 0)
  return order
}
