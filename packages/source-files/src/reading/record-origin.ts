// The headers that a dead letter keeps about its file. With them, a person can find the line, and a replay
// can decode it in its file's dialect.
import type { RawHeader, RawRecord } from '@onceward/core/connector'
import type { Dialect } from '../formats/format.ts'
import type { LoadedSegment } from './loaded-segment.ts'

interface RecordOrigin {
  readonly path: string | undefined
  readonly line: number | undefined
  readonly dialect: Dialect | undefined
  readonly torn: boolean
}

export function headersOf(loaded: LoadedSegment, record: RawRecord): RawHeader[] {
  const { path, start, dialect } = loaded.segment
  const isPlain = dialect.encoding === 'utf-8' && dialect.separator === undefined
  return Object.entries({
    path,
    line: loaded.lineOf(record),
    byte: start + record.valueStart,
    ...(!isPlain && { dialect: JSON.stringify(dialect) }),
    ...(loaded.isTorn(record) && { torn: true }),
  }).map(([name, value]) => ({ name: Buffer.from(name), value: Buffer.from(String(value)) }))
}

export function originOf(record: RawRecord): RecordOrigin {
  const { path, line, dialect, torn } = Object.fromEntries(
    record.headers().map(({ name, value }) => [String(name), value?.toString()]),
  )
  return {
    path,
    line: line ? Number(line) : undefined,
    dialect: dialect && JSON.parse(dialect),
    torn: !!torn,
  }
}
