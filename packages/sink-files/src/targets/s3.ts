import type * as Sdk from '@aws-sdk/client-s3'
import { OncewardError } from '@onceward/core'
import type { S3Options } from '../settings/options.ts'
import type { InParallel } from './in-parallel.ts'
import { type FailureCode, failure, type Target, type TargetContext } from './target.ts'

interface S3Address {
  readonly root: string
  readonly bucket: string
  /** What every key starts with. It ends with a slash unless it is empty. */
  readonly prefix: string
  readonly config: S3Options
}

/**
 * Errors that have the status 400 but are worth a retry. A reply to HEAD has no error code, so the SDK names
 * it `Unknown`.
 */
const TRANSIENT_FAILURES =
  /^(BadDigest|ExpiredToken|IncompleteBody|RequestTimeout|TokenRefreshRequired|KMS\.ThrottlingException|Unknown)$/

/** S3 has no directories and no rename, but an object appears whole and is durable once it is acknowledged. */
export class S3 implements Target {
  readonly root: string
  readonly #bucket: string
  readonly #prefix: string
  readonly #client: Sdk.S3
  readonly #each: InParallel
  readonly #options: { readonly abortSignal: AbortSignal }
  #takesConditions = true

  private constructor({ root, bucket, prefix }: S3Address, client: Sdk.S3, { each, signal }: TargetContext) {
    this.root = root
    this.#bucket = bucket
    this.#prefix = prefix
    this.#client = client
    this.#each = each
    this.#options = { abortSignal: signal }
    signal.addEventListener('abort', () => client.destroy())
  }

  static async open(address: S3Address, context: TargetContext): Promise<S3> {
    const sdk = await loadSdk()
    const { credentials } = address.config
    // The credentials are copied, since the SDK adds a field to the object that it is given.
    const client = new sdk.S3({
      ...address.config,
      credentials: typeof credentials === 'object' ? { ...credentials } : credentials,
    } as Sdk.S3ClientConfig)
    await client.config.region().catch((cause: unknown) => {
      throw new OncewardError('INVALID_OPTION', `No valid region is set for ${address.root}`, {
        remedy: 'Set s3.region, or AWS_REGION.',
        cause,
      })
    })
    const s3 = new S3(address, client, context)
    await s3.list('.onceward')
    return s3
  }

  async makeDirectory(): Promise<void> {}

  async persist(): Promise<void> {}

  async write(path: string, bytes: Uint8Array): Promise<void> {
    await this.#orFail(this.#client.putObject({ ...this.#at(path), Body: bytes }, this.#options))
  }

  async move(from: string, to: string): Promise<boolean> {
    const copied = await this.#found(this.#copyOnce(from, to))
    if (copied) await this.#delete(from)
    return copied
  }

  exists(path: string): Promise<boolean> {
    return this.#found(this.#client.headObject(this.#at(path), this.#options))
  }

  async list(directory: string): Promise<string[]> {
    const Prefix = `${this.#prefix}${directory}/`
    const names: string[] = []
    let ContinuationToken: string | undefined
    do {
      const request = { Bucket: this.#bucket, Prefix, Delimiter: '/', ContinuationToken }
      const page = await this.#orFail(this.#client.listObjectsV2(request, this.#options))
      for (const { Key = '' } of page.Contents ?? []) names.push(Key.slice(Prefix.length))
      for (const { Prefix: key = '' } of page.CommonPrefixes ?? []) names.push(key.slice(Prefix.length, -1))
      ContinuationToken = page.NextContinuationToken
    } while (ContinuationToken)
    return names
  }

  async remove(directory: string): Promise<void> {
    await this.#each(await this.list(directory), (name) => this.#delete(`${directory}/${name}`))
  }

  /**
   * Copies only if `to` does not exist. Writing it again would give it a new time and version, and send its
   * readers a second event.
   */
  async #copyOnce(from: string, to: string): Promise<void> {
    if (!this.#takesConditions) return this.#copy(from, to)
    try {
      await this.#copy(from, to, { IfNoneMatch: '*' })
    } catch (error) {
      if (![400, 412, 501].includes(statusOf(error))) throw error
      // Either `to` exists, or the server is not AWS and refuses the condition or applies it to the source.
      if (await isFound(this.#client.headObject(this.#at(to), this.#options))) return
      await this.#copy(from, to)
      this.#takesConditions = false
    }
  }

  async #copy(from: string, to: string, condition?: { IfNoneMatch: '*' }): Promise<void> {
    const CopySource = `${this.#bucket}/${this.#prefix}${from}`.split('/').map(encodeURIComponent).join('/')
    const reply = await this.#client.copyObject({ ...this.#at(to), CopySource, ...condition }, this.#options)
    // A copy can fail after its status 200 is sent. The SDK notices only an empty body, or one that ends in `</Error>`.
    if (!reply.CopyObjectResult?.ETag) throw new Error('the copy was not confirmed')
  }

  #delete(path: string): Promise<boolean> {
    return this.#found(this.#client.deleteObject(this.#at(path), this.#options))
  }

  #at(path: string): { Bucket: string; Key: string } {
    return { Bucket: this.#bucket, Key: `${this.#prefix}${path}` }
  }

  #found(request: Promise<unknown>): Promise<boolean> {
    return this.#orFail(isFound(request))
  }

  #orFail<T>(request: Promise<T>): Promise<T> {
    return request.catch((error: Error) => {
      // The SDK's error can hold the signed request, session token included, so it is not kept as the cause.
      throw failure(codeOf(error), this.root, new Error(`${error.name}: ${error.message || 'no reply'}`))
    })
  }
}

function isFound(request: Promise<unknown>): Promise<boolean> {
  return request.then(
    () => true,
    (error: Error) =>
      error.name === 'NoSuchKey' || error.name === 'NotFound' ? false : Promise.reject(error),
  )
}

const statusOf = (error: unknown): number => (error as Sdk.S3ServiceException).$metadata?.httpStatusCode ?? 0

function codeOf(error: Error): FailureCode {
  const status = statusOf(error)
  if (status === 400 ? TRANSIENT_FAILURES.test(error.name) : error.name === 'RequestTimeTooSkewed')
    return 'OUTPUT_UNAVAILABLE'
  if (status === 401 || status === 403) return 'ACCESS_DENIED'
  return [301, 400, 404, 405, 501].includes(status) ? 'OUTPUT_REFUSED' : 'OUTPUT_UNAVAILABLE'
}

async function loadSdk(): Promise<typeof Sdk> {
  return import('@aws-sdk/client-s3').catch((cause: unknown) => {
    throw new OncewardError('UNSUPPORTED', 'Writing to S3 needs the AWS SDK, which could not be loaded', {
      remedy: 'Install @aws-sdk/client-s3.',
      cause,
    })
  })
}
