import { SHUFFLE } from '../graph/share.ts'
import { MAX_SHUFFLE_MESSAGE_BYTES, type Shuffle } from '../ports/cluster.ts'
import type { Sink, SinkBuffer } from '../ports/sink.ts'
import { pushTo } from '../shared/push-to.ts'
import type { AddressedLine } from './shuffle-route.ts'

/** A message is always read whole, so a batch cannot be made to take fewer lines than this from a shard. */
export const LINES_PER_MESSAGE = 500
const MESSAGE_LENGTH = 256 * 1024
/** Counted in UTF-16 code units, each of which takes up to three bytes in UTF-8. */
const MAX_LINE_LENGTH = Math.floor(MAX_SHUFFLE_MESSAGE_BYTES / 3) - MESSAGE_LENGTH - 1024

/** The first line of a message: the version of the format, and the generation. */
export const headerOf = (generation: number): string => `1 ${generation}\n`

/** The shuffle as an output. It packs lines into messages, which go through the outbox like any output to Kafka. */
export function shuffleOutput(shuffle: Shuffle): Sink<AddressedLine> {
  const buffer = (): SinkBuffer<AddressedLine> => {
    const lines: AddressedLine[] = []
    return {
      add(line) {
        if (line[1].length > MAX_LINE_LENGTH)
          throw new Error(`an item of over ${MAX_LINE_LENGTH} characters cannot be sent to another worker`)
        lines.push(line)
      },
      truncate: (count) => void lines.splice(count),
      stage({ generation }) {
        const byShard = new Map<number, string[]>()
        for (const [shard, line] of lines) pushTo(byShard, shard, line)
        return shuffle.pack(
          [...byShard].flatMap(([partition, lines]) =>
            [...bodiesOf(lines)].map((body) => ({
              partition,
              value: Buffer.from(headerOf(generation) + body),
            })),
          ),
        )
      },
    }
  }
  return {
    name: SHUFFLE,
    delivery: 'relayed',
    open: async (context) => ({ buffer, relay: shuffle.relay(context) }),
  }
}

function* bodiesOf(lines: readonly string[]): Iterable<string> {
  let body = ''
  let count = 0
  for (const line of lines) {
    body += `${line}\n`
    if (++count < LINES_PER_MESSAGE && body.length < MESSAGE_LENGTH) continue
    yield body
    body = ''
    count = 0
  }
  if (count > 0) yield body
}
