// All the names that an output gives to its files. Manifests are stored in the outbox and names are derived
// from them, so a change here needs a new manifest version.
import { randomBytes } from 'node:crypto'
import { type BatchInfo, OncewardError } from '@onceward/core'
import type { OpenOutput } from './open-output.ts'

const VERSION = 1
/**
 * How much of the pipeline's and the output's name goes into a file name. It keeps a file name below 200
 * bytes.
 */
const MAX_LABEL_LENGTH = 40

/** The files of one batch: one for each directory. */
export interface Manifest {
  readonly version: typeof VERSION
  /** The hidden directory that holds the files until they are published. */
  readonly staging: string
  readonly stem: string
  readonly extension: string
  readonly directories: readonly string[]
}

export interface BatchFile {
  readonly directory: string
  readonly staged: string
  readonly published: string
}

/**
 * The directory that holds a staging directory for each unpublished batch. No user's directory can clash with
 * it, since a leading dot is escaped.
 */
export const stagingArea = ({ pipelineId, name }: OpenOutput): string =>
  `.onceward/${pipelineId}.${name}.staging`

/**
 * The epoch of the attempt that made a staging directory, or `undefined` if the name is not one of
 * Onceward's.
 */
export function epochOf(entry: string): bigint | undefined {
  const digits = /^e(\d+)-[0-9a-f]{16}$/.exec(entry)?.[1]
  return digits === undefined ? undefined : BigInt(digits)
}

export function newManifest(
  output: OpenOutput,
  { pipeline, generation, time, ranges }: BatchInfo,
  extension: string,
  directories: readonly string[],
): Manifest {
  // An epoch alone is not enough: a store that is restored from a backup gives it out again.
  const unique = `e${output.epoch}-${randomBytes(8).toString('hex')}`
  const lowest = ranges.reduce((least, { partition }) => Math.min(least, partition), Number.POSITIVE_INFINITY)
  const stem = [
    pipeline.slice(0, MAX_LABEL_LENGTH),
    output.name.slice(0, MAX_LABEL_LENGTH),
    `g${generation}`,
    new Date(time).toISOString().replace(/[-:.]/g, ''),
    `p${ranges.length > 0 ? lowest : 'x'}`,
    unique,
  ].join('-')
  return { version: VERSION, staging: `${stagingArea(output)}/${unique}`, stem, extension, directories }
}

/**
 * The staged and the published path of each file. The index in the name keeps two files apart on a disk that
 * takes `Ann` and `ann` for one directory.
 */
export function filesOf({ staging, stem, extension, directories }: Manifest): BatchFile[] {
  return directories.map((directory, index) => ({
    directory,
    staged: `${staging}/.${index}`,
    published: `${directory}${directory && '/'}${stem}-${index}${extension}`,
  }))
}

export const encodeManifest = (manifest: Manifest): Buffer => Buffer.from(JSON.stringify(manifest))

export function decodeManifest(payload: Buffer): Manifest {
  const manifest = payload[0] === '{'.charCodeAt(0) ? (JSON.parse(payload.toString()) as Manifest) : undefined
  if (manifest?.version === VERSION) return manifest
  throw new OncewardError('UNSUPPORTED', 'The outbox holds an entry that is not a known manifest of files', {
    remedy: 'Drain the pipeline with the code and the version of Onceward that wrote it.',
  })
}
