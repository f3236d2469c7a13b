import { OncewardError } from '../errors.ts'
import type { Shuffle } from '../ports/cluster.ts'
import type { RawRecord, RecordCursor, Slice, Source, SourceReader } from '../ports/source.ts'
import { parse } from '../state/tagged-json.ts'
import type { Parcel } from './exchange.ts'
import { SHUFFLE } from './share.ts'
import { headerOf, PARCELS_PER_MESSAGE } from './shuffle-output.ts'

const LINE_FEED = 0x0a

/** The shuffle as a source whose records are single parcels, so that a bad item is a dead letter by itself. */
export function shuffleInput(
  shuffle: Shuffle,
  generation: number,
  exchanges: ReadonlySet<string>,
): Source<Parcel> {
  const header = Buffer.from(headerOf(generation))
  return {
    name: SHUFFLE,
    open: (context) => unpacking(shuffle.open(context), header),
    decode({ bytes, valueStart, valueEnd }) {
      const parcel = parse(bytes.toString('utf8', valueStart, valueEnd)) as Parcel
      if (parcel[1] === 'marks' || exchanges.has(parcel[0])) return parcel
      throw new OncewardError(
        'INCOMPATIBLE_STATE',
        `The shuffle holds items for ${parcel[0]}, which this code does not take`,
        {
          remedy:
            'Nothing was lost. Run the former code on a single worker, which empties the shuffle, and then this.',
        },
      )
    },
  }
}

function unpacking(reader: SourceReader, header: Buffer): SourceReader {
  let parcelsPerMessage = PARCELS_PER_MESSAGE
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
        maxRecords: Math.ceil(each.maxRecords / parcelsPerMessage),
      }))
      const packed = await reader.read(inMessages, maxBytes)
      const slices = packed.map((slice) => unpacked(slice, header))
      const total = (all: readonly Slice[]): number => all.reduce((sum, { records }) => sum + records, 0)
      if (total(slices) > 0) parcelsPerMessage = Math.ceil(total(slices) / total(packed))
      return slices
    },
  }
}

function unpacked(slice: Slice, header: Buffer): Slice {
  const cursor = (): RecordCursor => new ParcelCursor(slice.cursor(), header)
  let records = 0
  for (const parcels = cursor(); parcels.next(); ) records++
  return { next: slice.next, bytes: slice.bytes, records, cursor }
}

class ParcelCursor implements RecordCursor {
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
    // What was under way during a reset belongs to the generation before.
    const isCurrent = value.subarray(0, this.#header.length).equals(this.#header)
    this.valueStart = isCurrent ? valueStart + this.#header.length : valueEnd
  }
}
