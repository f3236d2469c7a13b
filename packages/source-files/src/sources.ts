import type { Source } from '@onceward/core'
import type { RawRecord } from '@onceward/core/connector'
import { FileReader } from './reading/file-reader.ts'
import { LoadedSegment } from './reading/loaded-segment.ts'
import { originOf } from './reading/record-origin.ts'
import {
  type DirectoryInputOptions,
  directorySettings,
  type FileInputOptions,
  fileSettings,
  type Settings,
} from './settings/options.ts'

const TORN =
  'this is the rest of a line whose start was read as a whole record, since the file seemed finished; check that record, and raise finishedAfter'

/** A line of a file, or a row of a CSV file. */
export interface FileRecord<V> {
  /** Where the file was when the record was first seen. */
  readonly path: string
  /** The line on which the record starts, counted from 1. */
  readonly line: number
  /** What the decoder made of it. */
  readonly value: V
}

/**
 * Follows a growing file through its rotations.
 *
 * @example
 * ```ts
 * import { json } from '@onceward/core'
 * import { file } from '@onceward/source-files'
 *
 * const events = app.from(file({ path: '/var/log/shop/events.log', value: json() })).values()
 * ```
 */
export function file<V = string>(options: FileInputOptions<V>): Source<FileRecord<V>> {
  return sourceOf(fileSettings(options))
}

/**
 * Reads each file that is in a directory, or arrives there, once.
 *
 * @example
 * ```ts
 * import { directory } from '@onceward/source-files'
 *
 * const errors = app
 *   .from(directory({ path: 'inbox', pattern: '*.log', recursive: true }))
 *   .filter(({ value }) => value.includes('ERROR'))
 *   .map(({ path, line }) => `${path}:${line}`)
 * ```
 */
export function directory<V = string>(options: DirectoryInputOptions<V>): Source<FileRecord<V>> {
  return sourceOf(directorySettings(options))
}

function sourceOf<V>(settings: Settings<V>): Source<FileRecord<V>> {
  const { name, topic, format } = settings
  // A replayed dead letter, or a record from the test kit, belongs to no segment. Its headers say where it
  // came from.
  const decodeValue = (record: RawRecord): V => {
    const loaded = LoadedSegment.of(record)
    const kept = loaded ? undefined : originOf(record)
    if (loaded?.isTorn(record) ?? kept?.torn) throw new Error(TORN)
    return format.decode(record, loaded?.segment.dialect ?? kept?.dialect)
  }
  return {
    name,
    topics: [topic],
    open: (context) => new FileReader(settings, context),
    prepare: format.prepare,
    decodeValue,
    decode(record) {
      const loaded = LoadedSegment.of(record)
      const value = decodeValue(record)
      if (loaded) return { path: loaded.segment.path, line: loaded.lineOf(record), value }
      const { path = topic, line = Number(record.offset()) + 1 } = originOf(record)
      return { path, line, value }
    },
  }
}
