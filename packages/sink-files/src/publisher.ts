// Moves the files of committed batches to where readers see them.
//
// A file system cannot join the store's transaction. So a batch writes its files to a hidden staging
// directory, and commits a manifest of them to the outbox. A batch's files then go through these states:
// - Staged: the manifest is not committed. If it never is, `sweep` deletes the files.
// - Committed: the manifest is in the outbox, and `deliver` moves each file to its public name.
// - Published: every file has been moved. Once the outbox is done with the manifest, `release` deletes the
//   staging directory.
//
// Delivery may be repeated, by any number of workers, so a file that is no longer staged is normal. But a
// file that is in neither place was either lost, or published and then taken by a reader. To tell which, the
// publisher writes a marker into the staging directory before the first move, and only if no file is missing.
// With a marker, such a file was taken. Without one, it was lost.
//
// Invariant: a file is visible only whole, only after its batch has committed, and under one name that the
// manifest fixes. So repeating a delivery never makes a second copy.
import { randomUUID } from 'node:crypto'
import { OncewardError } from '@onceward/core'
import type { OutboxEntry, Relay } from '@onceward/core/connector'
import { type BatchFile, decodeManifest, epochOf, filesOf, stagingArea } from './manifest.ts'
import type { OpenOutput } from './open-output.ts'

const COMPLETE_MARKER = '.complete-'
const isMarker = (name: string): boolean => name.startsWith(COMPLETE_MARKER)

export class Publisher implements Relay {
  /** Staging one batch fitted in the timeout, so publishing one will too. Several might not. */
  readonly entriesAtOnce = 1
  readonly #output: OpenOutput
  readonly #missingOnce: Set<string>

  /**
   * `missingOnce` outlives the attempt. It holds the token of the outbox entry whose files were last found
   * missing.
   */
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
      // The marker is written only once. If each retry renewed it, a rule that deletes by age could remove
      // the files but not the marker, which would hide the loss.
      if (missing.length === 0 && !names.some(isMarker))
        await target.write(`${staging}/${COMPLETE_MARKER}${randomUUID()}`, Buffer.from(token))
      await target.persist([staging])
    }
    const moved = await each(waiting, ({ staged, published }) => target.move(staged, published))
    await target.persist(manifest.directories)

    const gone = [...missing, ...(await this.#unpublished(waiting.filter((_, index) => !moved[index])))]
    if (gone.length === 0) return
    // Readers do not touch the marker. If it is missing too, the staged files were deleted. The directory is
    // listed again, since another worker may have written the marker after the first listing.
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

  /**
   * The error for missing files. The first time it is transient, since a stale worker may hold an entry that
   * another worker has long since published and released. If the outbox gives out the same entry again, the
   * files are lost.
   */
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
