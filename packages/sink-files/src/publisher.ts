import { randomUUID } from 'node:crypto'
import { OncewardError } from '@onceward/core'
import type { OutboxEntry, Relay } from '@onceward/core/connector'
import { type BatchFile, decodeManifest, epochOf, filesOf, stagingArea } from './manifest.ts'
import type { OpenOutput } from './open-output.ts'

const COMPLETE_MARKER = '.complete-'
const isMarker = (name: string): boolean => name.startsWith(COMPLETE_MARKER)

/**
 * Moves committed files to where readers see them. Any number of workers may do so for one manifest.
 *
 * A file that is in neither place was lost, or else published and then taken by a reader. To tell which, a
 * receipt is written before the first move, and only if no file is missing. It stays as long as the manifest.
 */
export class Publisher implements Relay {
  /** One batch was staged within the timeout, so one can be published within it. */
  readonly entriesAtOnce = 1
  readonly #output: OpenOutput
  readonly #missingOnce: Set<string>

  /** `doubted` outlives the attempt. It has the token of the entry whose files were last found missing. */
  constructor(output: OpenOutput, missingOnce: Set<string>) {
    this.#output = output
    this.#missingOnce = missingOnce
  }

  async deliver(entries: readonly OutboxEntry[]): Promise<void> {
    for (const entry of entries) await this.#publish(entry)
  }

  async release(entries: readonly OutboxEntry[]): Promise<void> {
    for (const { payload } of entries) await this.#output.target.remove(decodeManifest(payload).staging)
  }

  async sweep(isAbandoned: (epoch: bigint) => boolean): Promise<void> {
    const { target } = this.#output
    const area = stagingArea(this.#output)
    for (const entry of await target.list(area)) {
      const epoch = epochOf(entry)
      if (epoch !== undefined && isAbandoned(epoch)) await target.remove(`${area}/${entry}`)
    }
  }

  async #publish({ token, payload }: OutboxEntry): Promise<void> {
    const { target, each } = this.#output
    const manifest = decodeManifest(payload)
    const { staging } = manifest
    const files = filesOf(manifest)

    const names = await target.list(staging)
    const listed = new Set(names.map((name) => `${staging}/${name}`))
    const waiting = files.filter(({ staged }) => listed.has(staged))
    const missing = await this.#unpublished(files.filter(({ staged }) => !listed.has(staged)))

    if (waiting.length > 0) {
      // A receipt that was renewed at each retry would outlive files that are deleted by age, and hide their loss.
      if (missing.length === 0 && !names.some(isMarker))
        await target.write(`${staging}/${COMPLETE_MARKER}${randomUUID()}`, Buffer.from(token))
      await target.persist([staging])
    }
    const moved = await each(waiting, ({ staged, published }) => target.move(staged, published))
    await target.persist(manifest.directories)

    const gone = [...missing, ...(await this.#unpublished(waiting.filter((_, index) => !moved[index])))]
    if (gone.length === 0) return
    // No reader takes the receipt. If that is gone too, the staged files were deleted.
    // This is a second listing, since another worker may have begun during the first.
    if (!(await target.list(staging)).some(isMarker)) throw this.#loss(token, gone)
    this.#warnTakenByReader(gone)
  }

  async #unpublished(files: readonly BatchFile[]): Promise<BatchFile[]> {
    const { target, each } = this.#output
    const found = await each(files, ({ published }) => target.exists(published))
    return files.filter((_, index) => !found[index])
  }

  #warnTakenByReader(files: readonly BatchFile[]): void {
    const { logger, pipeline, name, target } = this.#output
    const { published } = files[0] as BatchFile
    logger.warn(
      { pipeline, operator: name, files: files.length },
      `${files.length} files, such as ${target.root}/${published}, went away while their batch was being published. ` +
        'They are taken to have been moved by a reader, and are not written again.',
    )
  }

  /** A stale worker may hold an entry that is long done with. Only one that the outbox gives out again is lost. */
  #loss(token: string, missing: readonly BatchFile[]): OncewardError {
    const { root } = this.#output.target
    const { staged, published } = missing[0] as BatchFile
    const reason = `${missing.length} committed files are neither staged nor published, such as ${root}/${staged}, meant for ${published}`
    if (!this.#missingOnce.has(token)) {
      this.#missingOnce.clear()
      this.#missingOnce.add(token)
      return new OncewardError('OUTPUT_UNAVAILABLE', reason)
    }
    return new OncewardError('OUTPUT_REFUSED', reason, {
      remedy:
        'Check that the root is the one they were written to, and that all workers share it, or put the files back. ' +
        `To go on without them, run \`onceward outbox drop <file> ${token}\`.`,
    })
  }
}
