import { randomUUID } from 'node:crypto'
import { stat } from 'node:fs/promises'
import { setTimeout as sleep } from 'node:timers/promises'
import { OncewardError } from '@onceward/core'
import type {
  Partition,
  Position,
  ReadRequest,
  Slice,
  SourceContext,
  SourceReader,
} from '@onceward/core/connector'
import { diskError, unlessGone } from '../disk/failures.ts'
import { FileListing } from '../disk/file-listing.ts'
import { SegmentLog } from '../log/segment-log.ts'
import type { Settings } from '../settings/options.ts'
import { FileTracker } from '../tracking/file-tracker.ts'
import { KnownFiles } from '../tracking/known-files.ts'
import { readSlice } from './read-slice.ts'
import { SegmentLoader } from './segment-loader.ts'

const LONGEST_WAIT_MS = 1000

interface Claimed {
  readonly log: SegmentLog
  readonly knownFiles: KnownFiles
  readonly tracker: FileTracker
  readonly loader: SegmentLoader
  readonly draining: boolean
}

/**
 * Presents all files of a source as one partition. Its offsets count the bytes of the segment log (see
 * `segment-log.ts`). Segments are saved before their offsets are reported, so any worker can read the same
 * range again.
 */
export class FileReader implements SourceReader {
  readonly #settings: Settings
  readonly #context: SourceContext
  readonly #closed = new AbortController()
  #claimed: Claimed | undefined
  #polledToTheEnd = false

  constructor(settings: Settings, context: SourceContext) {
    this.#settings = settings
    this.#context = context
  }

  async partitions(stored: readonly Position[]): Promise<readonly Partition[]> {
    const { topic } = this.#settings
    // At the first start, check the path before the claim stores an offset under it.
    if (!stored.some((position) => position.topic === topic))
      await this.#onDisk(() => checkExists(this.#settings))
    return [{ topic, partition: 0 }]
  }

  /** The fingerprint is the id of the log that the offsets refer to. */
  async startPositions(partitions: readonly Partition[]): Promise<readonly Position[]> {
    return partitions.map((partition) => ({ ...partition, offset: 0n, fingerprint: randomUUID() }))
  }

  async claimed({
    epoch,
    positions,
    draining,
  }: Parameters<Required<SourceReader>['claimed']>[0]): Promise<void> {
    const settings = this.#settings
    const { logger } = this.#context
    const { offset, fingerprint } = positions[0] as Position
    const log = new SegmentLog(this.#context, settings.name, settings.topic, epoch)
    const knownFiles = new KnownFiles(log, await log.open(fingerprint))
    if (offset > knownFiles.savedEnd) {
      throw new OncewardError('INPUT_REWRITTEN', 'The stored offset is past the end of the log of files', {
        topic: settings.topic,
        offset,
        remedy: 'Undo the change to the offset or to the log, or run `onceward reset`.',
      })
    }
    const listing = new FileListing(settings, logger)
    const tracking = { settings, listing, knownFiles, logger, draining, signal: this.#closed.signal }
    const tracker = new FileTracker(tracking)
    this.#claimed = { log, knownFiles, tracker, loader: new SegmentLoader(tracking, tracker), draining }
  }

  ends(): Promise<readonly bigint[]> {
    const { knownFiles, tracker, draining } = this.#claimed as Claimed
    return this.#onDisk(async () => {
      if (draining && !this.#polledToTheEnd) await tracker.pollToTheEnd()
      else if (!draining && tracker.dueInMs < 1) await tracker.poll()
      else await knownFiles.save()
      this.#polledToTheEnd = draining
      return [BigInt(knownFiles.savedEnd)]
    })
  }

  read([request]: readonly ReadRequest[], maxBytes: number): Promise<readonly Slice[]> {
    const { log, loader } = this.#claimed as Claimed
    const from = { log, loader, settings: this.#settings, logger: this.#context.logger }
    return this.#onDisk(async () => [await readSlice(from, request as ReadRequest, maxBytes)])
  }

  async waitForInput(): Promise<void> {
    const ms = Math.min(LONGEST_WAIT_MS, Math.ceil(this.#claimed?.tracker.dueInMs ?? LONGEST_WAIT_MS))
    await sleep(ms, undefined, { signal: this.#closed.signal }).catch(() => {})
  }

  committed([position]: readonly Position[]): void {
    if (position && this.#claimed) this.#claimed.knownFiles.committed = Number(position.offset)
  }

  async close(): Promise<void> {
    this.#closed.abort()
    await this.#claimed?.loader.release()
  }

  async #onDisk<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      return await work()
    } catch (error) {
      throw diskError(error, this.#settings.topic)
    } finally {
      if (this.#closed.signal.aborted) await this.#claimed?.loader.release()
    }
  }
}

async function checkExists({ names, topic }: Settings): Promise<void> {
  const stats = await stat(topic).catch(unlessGone)
  if (names.single ? stats?.isFile() : stats?.isDirectory()) return
  const [kind, other] = names.single ? ['file', 'directory'] : ['directory', 'file']
  const remedy = stats ? `For a ${other}, use ${other}().` : `Correct the path, or create the ${kind}.`
  throw new OncewardError('INPUT_NOT_FOUND', `There is no ${kind} ${topic}`, { topic, remedy })
}
