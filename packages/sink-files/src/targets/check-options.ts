import { OncewardError } from '@onceward/core'
import { checkChoice, checkInteger, checkOptions } from '@onceward/core/internal'
import type { HdfsOptions, S3Options } from '../settings/options.ts'

const S3_TYPES = {
  region: 'string',
  endpoint: 'string',
  forcePathStyle: 'boolean',
  credentials: 'object or function',
  profile: 'string',
  maxAttempts: 'number',
  requestChecksumCalculation: 'string',
  requestHandler: 'object',
}

export function checkHdfsOptions(options: HdfsOptions): void {
  checkTypes('hdfs', options, { user: 'string', delegationToken: 'string' })
}

/** The SDK ignores what it does not know, so a misspelt `endpoint` would send the files to AWS. */
export function checkS3Options(options: S3Options): void {
  checkTypes('s3', options, S3_TYPES)
  const { credentials, maxAttempts = 1, requestChecksumCalculation = 'WHEN_SUPPORTED' } = options
  checkInteger('s3.maxAttempts', maxAttempts)
  checkChoice('s3.requestChecksumCalculation', requestChecksumCalculation, [
    'WHEN_SUPPORTED',
    'WHEN_REQUIRED',
  ])
  if (typeof credentials !== 'object') return
  checkTypes('s3.credentials', credentials, {
    accessKeyId: 'string',
    secretAccessKey: 'string',
    sessionToken: 'string',
  })
  if (!credentials.accessKeyId || !credentials.secretAccessKey)
    throw new OncewardError('INVALID_OPTION', 's3.credentials must have accessKeyId and secretAccessKey')
}

/** A wrong value may be a secret, so only its type is named. */
function checkTypes<Options extends object>(
  owner: string,
  options: Options,
  types: Record<keyof Options & string, string>,
): void {
  if (typeof options !== 'object') throw wrongType(owner, 'object', options)
  const names = Object.keys(types) as (keyof Options & string)[]
  checkOptions(owner, options, names)
  for (const name of names) {
    const value = options[name]
    if (value !== undefined && !types[name].includes(typeof value))
      throw wrongType(`${owner}.${name}`, types[name], value)
  }
}

function wrongType(option: string, expected: string, found: unknown): OncewardError {
  return new OncewardError(
    'INVALID_OPTION',
    `${option} must be of type ${expected}, but is of type ${typeof found}`,
  )
}
