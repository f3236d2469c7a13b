import { userInfo } from 'node:os'
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { OncewardError } from '@onceward/core'
import { invalidOption } from '@onceward/core/internal'
import type { FileRootOptions, HdfsOptions, S3Options } from '../settings/options.ts'
import { checkHdfsOptions, checkS3Options } from './check-options.ts'
import { Disk } from './disk.ts'
import { Hdfs } from './hdfs.ts'
import { S3 } from './s3.ts'
import type { Target, TargetContext } from './target.ts'

type Connect = (context: TargetContext) => Promise<Target>

const MAX_ROOT_BYTES = 300

/** Checks a root, and says how to reach it. A URL may hold a secret, so no error repeats it. */
export function parseRoot(root: unknown, { hdfs = {}, s3 = {} }: FileRootOptions): Connect {
  if (typeof root !== 'string' || root === '' || root.includes('\0')) {
    throw invalidOption('The root of files()', 'a path, or a webhdfs:// or s3:// URL', root)
  }
  checkHdfsOptions(hdfs)
  checkS3Options(s3)

  const [, scheme, authority = '', rest = ''] = /^([a-z][a-z\d+.-]*):\/\/([^/]*)(.*)$/is.exec(root) ?? []
  switch (scheme?.toLowerCase()) {
    case undefined:
      return onDisk(root)
    case 'file':
      if (authority !== '' && authority !== 'localhost') throw badRoot('is a file URL with a host')
      return onDisk(fileURLToPath(root))
    case 'hdfs':
    case 'webhdfs':
      return onHdfs(`http://${authority}`, 9870, pathOf(rest), hdfs)
    case 'swebhdfs':
      return onHdfs(`https://${authority}`, 9871, pathOf(rest), hdfs)
    case 's3':
    case 's3a':
      return onS3(authority, pathOf(rest), s3)
    default:
      throw badRoot(`has the unknown scheme '${scheme}'`)
  }
}

function onDisk(path: string): Connect {
  const root = checkLength(resolve(path))
  return (context) => Disk.open(root, context)
}

function onHdfs(server: string, defaultPort: number, base: string, options: HdfsOptions): Connect {
  if (!URL.canParse(server)) throw badRoot('has no valid host and port')
  const { protocol, hostname, username, password } = new URL(server)
  if (password) throw badRoot('holds a password, which WebHDFS does not take')
  const host = `${hostname}:${/:(\d+)$/.exec(server)?.[1] ?? defaultPort}`
  const root = `${protocol === 'https:' ? 's' : ''}webhdfs://${host}${base}`
  return (context) => {
    const { delegationToken } = options
    const user = delegationToken
      ? undefined
      : options.user || username || process.env.HADOOP_USER_NAME || userInfo().username
    return Hdfs.open({ root, origin: `${protocol}//${host}`, base, user, delegationToken }, context)
  }
}

function onS3(bucket: string, path: string, config: S3Options): Connect {
  if (!/^[\w.-]+$/.test(bucket))
    throw badRoot('has no valid bucket name. Endpoint and credentials go in the s3 option')
  const address = { root: `s3://${bucket}${path}`, bucket, prefix: `${path}/`.slice(1), config }
  return (context) => S3.open(address, context)
}

/** The path of a root URL. Percent escapes are not decoded, as in Hadoop's and AWS's own tools. */
function pathOf(rest: string): string {
  const parts = rest.split('/').filter(Boolean)
  if (/[?#]/.test(rest) || parts.includes('.') || parts.includes('..'))
    throw badRoot("holds '?', '#', '.' or '..'")
  return checkLength(parts.map((part) => `/${part}`).join(''))
}

function checkLength(path: string): string {
  if (Buffer.byteLength(path) > MAX_ROOT_BYTES) throw badRoot(`has a path of over ${MAX_ROOT_BYTES} bytes`)
  return path
}

function badRoot(problem: string): OncewardError {
  return new OncewardError('INVALID_OPTION', `The root of files() ${problem}`, {
    remedy: 'Give a path, webhdfs://host:port/path or s3://bucket/prefix.',
  })
}
