import { SHUFFLE } from '../graph/share.ts'
import type { Shuffle } from '../ports/cluster.ts'
import type { RawRecord, RecordCursor, Slice, Source, SourceReader } from '../ports/source.ts'
import { OncewardError } from '../shared/errors.ts'
import { parse } from '../state/encoding/tagged-json.ts'
import { headerOf, LINES_PER_MESSAGE } from './shuffle-output.ts'
import type { ShuffleLine } from './shuffle-route.ts'

const LINE_FEED = 0x0a

/** The shuffle as a source. Each line of a message is one record, so that a bad item is a dead letter by itself. */
export function shuffleInput(
  shuffle: Shuffle,
  generation: number,
  routeIds: ReadonlySet<string>,
): Source<ShuffleLine> {
  const header = Buffer.from(headerOf(generation))
  return {
    name: SHUFFLE,
    open: (context) => unpacking(shuffle.open(context), header),
    decode({ bytes, valueStart, valueEnd }) {
      const line = parse(bytes.toString('utf8', valueStart, valueEnd)) as ShuffleLine
      if (line[1] === 'marks' || routeIds.has(line[0])) return line
      throw new OncewardError(
        'INCOMPATIBLE_STATE',
        `The shuffle holds items for ${line[0]}, which this code does not take`,
        {
          remedy:
            'Nothing was lost. Run the former code on a single worker, which empties the shuffle, and then this.',
        },
      )
    },
  }
}

function unpacking(reader: SourceReader, header: Buffer): SourceReader {
  let linesPerMessage = LINES_PER_MESSAGE
  return {
    partitions: (stored) => reader.partitions(stored),
    startPositions: (partitions, history) => reader.startPositions(partitions, history),
    claimed: async (claim) => reader.claimed?.(claim),
    ends: (positions) => reader.ends(positions),
    waitForInput: (positions) => reader.waitForInput(positions),
    committed: (positions) => reader.committed?.(positions),
    close: () => reader.close(),
    async read(requests, maxBytes) {
      const inMessages = requests.map((each) => ({
        ...each,
        maxRecords: Math.ceil(each.maxRecords / linesPerMessage),
      }))
      const packed = await reader.read(inMessages, maxBytes)
      const slices = packed.map((slice) => unpacked(slice, header))
      const total = (all: readonly Slice[]): number => all.reduce((sum, { records }) => sum + records, 0)
      if (total(slices) > 0) linesPerMessage = Math.ceil(total(slices) / total(packed))
      return slices
    },
  }
}

function unpacked(slice: Slice, header: Buffer): Slice {
  const cursor = (): RecordCursor => new LineCursor(slice.cursor(), header)
  let records = 0
  for (const lines = cursor(); lines.next(); ) records++
  return { next: slice.next, bytes: slice.bytes, records, cursor }
}

class LineCursor implements RecordCursor {
  bytes: Buffer = Buffer.alloc(0)
  readonly keyStart = -1
  readonly keyEnd = -1
  valueStart = 0
  valueEnd = 0
  readonly #messages: RecordCursor
  readonly #header: Buffer
  #messageEnd = 0

  constructor(messages: RecordCursor, header: Buffer) {
    this.#messages = messages
    this.#header = header
  }

  offset = (): bigint => this.#messages.offset()
  timestamp = (): number => this.#messages.timestamp()
  headers: RawRecord['headers'] = () => []

  next(): boolean {
    this.valueStart = this.valueEnd + 1
    while (this.valueStart >= this.#messageEnd) {
      if (!this.#messages.next()) return false
      this.#enter(this.#messages)
    }
    this.valueEnd = this.bytes.indexOf(LINE_FEED, this.valueStart)
    return true
  }

  #enter({ bytes, valueStart, valueEnd }: RawRecord): void {
    const value = bytes.subarray(valueStart, valueEnd)
    if (valueStart < 0 || !/^1 \d+\n/.test(value.toString('latin1', 0, 16)) || value.at(-1) !== LINE_FEED) {
      throw new OncewardError(
        'INPUT_CORRUPT',
        'The shuffle topic holds a message that this version did not write',
        {
          offset: this.offset(),
          remedy: 'Run the version of Onceward that wrote it, and keep other producers off the topic.',
        },
      )
    }
    this.bytes = bytes
    this.#messageEnd = valueEnd
    // A message that was sent before a reset belongs to an earlier generation, and is skipped.
    const isCurrent = value.subarray(0, this.#header.length).equals(this.#header)
    this.valueStart = isCurrent ? valueStart + this.#header.length : valueEnd
  }
}
