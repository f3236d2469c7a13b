import type { Progress } from '../../operators/event-time/progress.ts'
import type { StoreView } from '../../ports/management.ts'
import { parse } from '../../state/encoding/tagged-json.ts'

const PAGE = 1000

/** The event time up to which any worker may have closed windows. -Infinity if there is none. */
export async function storedWatermark(view: StoreView): Promise<number> {
  let watermark = Number.NEGATIVE_INFINITY
  for (const { name, kind } of await view.stateTables()) {
    for (let after = kind === 'eventTime' ? '' : undefined; after !== undefined; ) {
      const { rows, next } = await view.statePage(name, after, PAGE)
      for (const { key, bytes } of rows) {
        const { latest, floor = watermark } = parse(bytes.toString()) as Progress
        watermark = Math.max(watermark, key === 'null' ? latest : floor)
      }
      after = next
    }
  }
  return watermark
}
