import type { RawRecord } from '@onceward/core/connector'
import { countBreaks, Framer } from '../formats/framer.ts'
import type { Segment } from '../log/rows.ts'

/** The bytes of a segment, and where its records are in them. The same bytes always give the same records. */
export class LoadedSegment {
  static readonly #byBytes = new WeakMap<Buffer, LoadedSegment>()
  readonly segment: Segment
  readonly bytes: Buffer
  readonly starts: number[] = []
  readonly ends: number[] = []
  readonly lines: number[] = []

  constructor(segment: Segment, bytes: Buffer) {
    this.segment = segment
    this.bytes = bytes
    const { dialect, start } = segment
    const skipped = Math.max(0, dialect.dataStart - start)
    const firstLine = segment.line + countBreaks(bytes.subarray(0, skipped), dialect)
    const framer = new Framer(bytes.subarray(skipped), dialect, true)
    for (let line = firstLine; framer.next(); line = firstLine + framer.breaks) {
      if (framer.blank) continue
      this.starts.push(skipped + framer.start)
      this.ends.push(skipped + framer.end)
      this.lines.push(line)
    }
    LoadedSegment.#byBytes.set(bytes, this)
  }

  /** The segment that a record is from. */
  static of(record: RawRecord): LoadedSegment | undefined {
    return LoadedSegment.#byBytes.get(record.bytes)
  }

  /** The number of records that start before a byte. */
  countBefore(byte: number): number {
    let [low, high] = [0, this.starts.length]
    while (low < high) {
      const middle = (low + high) >> 1
      if ((this.starts[middle] as number) < byte) low = middle + 1
      else high = middle
    }
    return low
  }

  lineOf({ valueStart }: RawRecord): number {
    return this.lines[this.countBefore(valueStart)] as number
  }

  /** Whether the record is the rest of a line whose start was read as a whole record. */
  isTorn({ valueStart }: RawRecord): boolean {
    return !!this.segment.torn && valueStart === 0
  }
}
