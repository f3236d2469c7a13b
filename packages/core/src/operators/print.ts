import { inspect } from 'node:util'
import type { Sink, SinkBuffer } from '../ports/sink.ts'
import { checkInteger } from '../shared/option-checks.ts'

export function printSink<T>(count: number): Sink<T> {
  checkInteger('The argument of print()', count)
  const buffer = (): SinkBuffer<T> => {
    const lines: string[] = []
    let total = 0
    return {
      add(item) {
        if (total < count) lines.push(inspect(item, { depth: 6, breakLength: Number.POSITIVE_INFINITY }))
        total++
      },
      truncate(kept) {
        total = kept
        lines.length = Math.min(lines.length, kept)
      },
      committed({ time }) {
        const rest = total > count ? [`… and ${total - count} more`] : []
        console.log([`--- ${new Date(time).toISOString()} ---`, ...lines, ...rest].join('\n'))
      },
    }
  }
  return { name: 'print', delivery: 'at-most-once', open: async () => ({ buffer }) }
}
