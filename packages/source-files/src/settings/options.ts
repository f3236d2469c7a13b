import { resolve } from 'node:path'
import { type Decoder, type Duration, text } from '@onceward/core'
import {
  checkChoice,
  checkDuration,
  checkFlag,
  checkInteger,
  checkName,
  checkOptions,
  invalidOption,
} from '@onceward/core/internal'
import { checkEncoding } from '../formats/encoding.ts'
import { type FileFormat, type Format, formatOf } from '../formats/format.ts'
import { directoryNames, type FileNames, fileNames } from './file-names.ts'

/** The options of `file()`. */
export interface FileInputOptions<V> {
  /** What to read. Offsets are stored under its absolute form. */
  readonly path: string
  /** A decoder for each line, or `csv()`. Default `text()`. */
  readonly value?: Decoder<V> | FileFormat<V>
  /** Of files that have no byte-order mark, such as `'windows-1252'`. Default `'utf-8'`. */
  readonly encoding?: string
  /** A glob for the names that rotation gives. By default, the name followed by a number, a date or `.gz`. */
  readonly rotated?: string
  /**
   * How long a file must be unchanged for its last line to count without a line ending. By default `'2s'`,
   * and for a followed file only in a drain or once it is rotated.
   */
  readonly finishedAfter?: Duration
  /** What to do when a file is truncated or replaced. `'read'` reads it as a new file. Default `'stop'`. */
  readonly onRewrite?: 'stop' | 'read'
  /** What to do when unread input is gone. `'skip'` records it in `onceward.gaps`. Default `'stop'`. */
  readonly onDataLoss?: 'stop' | 'skip'
  /** How often to look for new input. Default `'250ms'`. */
  readonly discoverEvery?: Duration
  /** Stored with the offsets. Default `'file'` or `'directory'`. */
  readonly name?: string
}

/** The options of `directory()`. */
export interface DirectoryInputOptions<V> extends FileInputOptions<V> {
  /** A glob for the name, or, if it has a slash, for the path below the directory. Default `'*'`. */
  readonly pattern?: string
  /** Reads subdirectories too. Default `false`. */
  readonly recursive?: boolean
  /** The files are logs that grow and are rotated, as with `file()`. Default `false`. */
  readonly follow?: boolean
  /** More files than this stop the pipeline, since each takes memory. Default 100,000. */
  readonly maxFiles?: number
}

export interface Settings<V = unknown> {
  readonly name: string
  readonly topic: string
  readonly names: FileNames
  readonly format: Format<V>
  readonly encoding: string
  readonly follow: boolean
  /** A file that has not changed for this long is quiet. This is the `finishedAfter` option. */
  readonly quietMs: number
  /** Whether a quiet file counts as finished even though it has not been rotated. In a drain it always does. */
  readonly finishesInPlace: boolean
  readonly rereads: boolean
  readonly skipsLoss: boolean
  readonly pollMs: number
  readonly maxFiles: number
}

const SHARED = [
  'path',
  'value',
  'encoding',
  'rotated',
  'finishedAfter',
  'onRewrite',
  'onDataLoss',
  'discoverEvery',
  'name',
] as const

export function fileSettings<V>(options: FileInputOptions<V>): Settings<V> {
  checkOptions('file()', options, SHARED)
  const settings = settingsOf({ ...options, name: options.name ?? 'file', follow: true })
  return { ...settings, names: fileNames(settings.topic, options.rotated) }
}

export function directorySettings<V>(options: DirectoryInputOptions<V>): Settings<V> {
  checkOptions('directory()', options, [...SHARED, 'pattern', 'recursive', 'follow', 'maxFiles'])
  const { pattern = '*', recursive = false, follow = false, rotated } = options
  const settings = settingsOf(options)
  checkText('pattern', "a glob such as '*.csv'", pattern)
  for (const [option, value] of Object.entries({ recursive, follow })) {
    checkFlag(option, value)
  }
  if (pattern.includes('/') && !recursive)
    throw invalidOption('pattern', 'without a slash unless recursive is set', pattern)
  if (rotated !== undefined && !follow)
    throw invalidOption('rotated', 'left out unless follow is set', rotated)
  return { ...settings, names: directoryNames(settings.topic, { pattern, recursive, follow, rotated }) }
}

function settingsOf<V>(options: DirectoryInputOptions<V>): Omit<Settings<V>, 'names'> {
  const { path, rotated, finishedAfter, follow = false } = options
  checkText('path', 'a path', path)
  if (rotated !== undefined) checkText('rotated', "a glob such as 'app-*.log.gz'", rotated)
  return {
    name: checkName('name', options.name ?? 'directory'),
    topic: resolve(path),
    format: formatOf(options.value ?? (text() as Decoder<V>)),
    encoding: checkEncoding(options.encoding ?? 'utf-8'),
    follow,
    quietMs: checkDuration('finishedAfter', finishedAfter ?? '2s', { allowZero: true }),
    finishesInPlace: !follow || finishedAfter !== undefined,
    rereads: checkChoice('onRewrite', options.onRewrite ?? 'stop', ['stop', 'read']) === 'read',
    skipsLoss: checkChoice('onDataLoss', options.onDataLoss ?? 'stop', ['stop', 'skip']) === 'skip',
    pollMs: checkDuration('discoverEvery', options.discoverEvery ?? '250ms'),
    maxFiles: checkInteger('maxFiles', options.maxFiles ?? 100_000),
  }
}

function checkText(option: string, expected: string, value: unknown): void {
  if (typeof value !== 'string' || value === '' || value.includes('\0'))
    throw invalidOption(option, expected, value)
}
