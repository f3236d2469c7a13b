// The segment log makes files replayable.
//
// The engine needs one offset that only grows, and a range of offsets that gives the same records each time
// it is read. Files have neither: they grow, are renamed, and appear in any order. So each stretch of whole
// records that is found in a file is appended to a log in the store, as a segment. A segment holds no data.
// It says which bytes of which file its offsets stand for, and has their checksum.
//
// `file_logs` has the end of the log, `files` has a row for each known file, and `file_segments` has the
// segments.
//
// A segment is in one of three states:
// - Unsaved. It exists only in `KnownFiles`, and the engine has not been told of its offsets.
// - Saved. Any worker can read it, and it never changes.
// - Committed. The stored offset has passed it, so the next save deletes it.
//
// Invariant: saved segments follow each other with no gap, and a file's progress is saved in the same
// transaction as its segments. So no byte is logged twice or skipped. A save succeeds only if this worker's
// epoch is still the stored one and the log still ends where this worker left it.
import { OncewardError } from '@onceward/core'
import type { SourceContext } from '@onceward/core/connector'
import { asPostgres, type PostgresTransaction } from '@onceward/state-store/connector'
import type { KnownFile, Segment } from './rows.ts'

/** The version of the JSON in the `details` columns. */
const VERSION = 1
const THIS_SOURCE = 'pipeline = $1 AND source = $2 AND topic = $3'

export interface LogState {
  /** The offset after the last segment. */
  readonly end: number
  /**
   * Rotated files with this modification time or an earlier one were there before the source first ran, and
   * are not input. Null until the first poll.
   */
  readonly historyUntil: number | null
}

export interface LogChanges extends LogState {
  readonly files: readonly KnownFile[]
  readonly forgotten: readonly number[]
  readonly segments: readonly Segment[]
}

/** One source's segment log, as claimed by this worker. */
export class SegmentLog {
  readonly #context: SourceContext
  readonly #key: readonly [pipeline: string, source: string, topic: string]
  readonly #epoch: bigint
  #end = 0

  constructor(context: SourceContext, source: string, topic: string, epoch: bigint) {
    this.#context = context
    this.#key = [context.pipeline, source, topic]
    this.#epoch = epoch
  }

  /**
   * Loads the log, or creates it. `id` is the fingerprint of the stored offset. A log with another id is left
   * over from before a reset, and is deleted.
   */
  open(id: string | null): Promise<LogState & { files: KnownFile[] }> {
    return this.#fenced(async (db) => {
      const { schema } = db
      const stale = await db.query(`SELECT FROM "${schema}".file_logs WHERE ${THIS_SOURCE} AND id <> $4`, [
        ...this.#key,
        id,
      ])
      for (const table of stale.length > 0 ? ['file_logs', 'files', 'file_segments'] : []) {
        await db.query(`DELETE FROM "${schema}".${table} WHERE ${THIS_SOURCE}`, [...this.#key])
      }
      const [log] = await db.query<{ version: string; end_offset: string; history_until: string | null }>(
        `INSERT INTO "${schema}".file_logs AS log (pipeline, source, topic, id, version) VALUES ($1, $2, $3, $4, $5)
         ON CONFLICT (pipeline, source, topic) DO UPDATE SET id = log.id
         RETURNING version, end_offset, history_until`,
        [...this.#key, id ?? '', VERSION],
      )
      if (Number(log?.version) > VERSION) {
        const details = { topic: this.#key[2], remedy: 'Run that version.' }
        throw new OncewardError('SCHEMA_TOO_NEW', 'A newer Onceward has written the log of files', details)
      }
      const files = await db.query<Record<'id' | 'path' | 'logged_bytes' | 'details', string>>(
        `SELECT id, path, logged_bytes, details FROM "${schema}".files WHERE ${THIS_SOURCE} ORDER BY id`,
        [...this.#key],
      )
      this.#end = Number(log?.end_offset)
      return {
        end: this.#end,
        historyUntil: log?.history_until ? Number(log.history_until) : null,
        files: files.map(({ id, path, logged_bytes, details }) => ({
          ...JSON.parse(details),
          id: Number(id),
          path,
          logged: Number(logged_bytes),
        })),
      }
    })
  }

  /** Writes all of the changes or none, and deletes the segments that are committed. */
  async save({ end, historyUntil, files, forgotten, segments }: LogChanges): Promise<void> {
    const fileRows = files.map(({ id, path, logged, ...details }) => ({
      id,
      path,
      logged,
      details: JSON.stringify(details),
    }))
    const segmentRows = segments.map(({ from, length, path, start, line, ...details }) => ({
      from,
      until: from + length,
      path,
      start,
      line,
      details: JSON.stringify(details),
    }))
    await this.#fenced(async (db, committed) => {
      const { schema } = db
      const moved = await db.query(
        `WITH trimmed AS (
           DELETE FROM "${schema}".file_segments WHERE ${THIS_SOURCE} AND until_offset <= $4
         ), forgotten AS (
           DELETE FROM "${schema}".files WHERE ${THIS_SOURCE} AND id = ANY($5)
         ), noted AS (
           INSERT INTO "${schema}".files (pipeline, source, topic, id, path, logged_bytes, details)
           SELECT $1, $2, $3, * FROM json_to_recordset($6) AS (id bigint, path text, logged bigint, details text)
           ON CONFLICT (pipeline, source, topic, id) DO UPDATE
           SET path = excluded.path, logged_bytes = excluded.logged_bytes, details = excluded.details
         ), appended AS (
           INSERT INTO "${schema}".file_segments
             (pipeline, source, topic, from_offset, until_offset, path, first_byte, first_line, details)
           SELECT $1, $2, $3, * FROM json_to_recordset($7)
             AS ("from" bigint, until bigint, path text, start bigint, line bigint, details text)
         )
         UPDATE "${schema}".file_logs SET end_offset = $9, history_until = $10
         WHERE ${THIS_SOURCE} AND end_offset = $8 RETURNING end_offset`,
        [
          ...this.#key,
          committed,
          forgotten,
          JSON.stringify(fileRows),
          JSON.stringify(segmentRows),
          this.#end,
          end,
          historyUntil,
        ],
      )
      if (moved.length === 0) throw this.#changed()
    })
    this.#end = end
  }

  /** The segment that holds `offset`, and those that follow it. */
  async from(offset: number, limit: number): Promise<Segment[]> {
    type Row = Record<
      'from_offset' | 'until_offset' | 'path' | 'first_byte' | 'first_line' | 'details',
      string
    >
    const rows = await this.#context.transaction((transaction) => {
      const db = asPostgres(transaction)
      return db.query<Row>(
        `SELECT * FROM "${db.schema}".file_segments WHERE ${THIS_SOURCE} AND until_offset > $4 ORDER BY until_offset LIMIT $5`,
        [...this.#key, offset, limit],
      )
    })
    if (!rows[0] || Number(rows[0].from_offset) > offset) {
      // Either a later owner has deleted the segment, or the offset was set back by hand. In the first case
      // the fence throws.
      await this.#fenced(async () => {})
      throw new OncewardError('INPUT_LOST', 'The offset is before the first segment that is still logged', {
        topic: this.#key[2],
        offset: BigInt(offset),
        remedy: 'The offset of a file source cannot be moved back. Restore it, or run `onceward reset`.',
      })
    }
    return rows.map((row) => ({
      ...JSON.parse(row.details),
      from: Number(row.from_offset),
      length: Number(row.until_offset) - Number(row.from_offset),
      path: row.path,
      start: Number(row.first_byte),
      line: Number(row.first_line),
    }))
  }

  /**
   * Runs `work` only if this worker still owns the source. It locks the source's offset row, as a commit
   * does, so no other worker can claim between the check and the write.
   */
  #fenced<Result>(work: (db: PostgresTransaction, committed: string) => Promise<Result>): Promise<Result> {
    return this.#context.transaction(async (transaction) => {
      if (transaction.kind !== 'postgres') {
        throw new OncewardError(
          'INVALID_PIPELINE',
          `A ${transaction.kind} store cannot keep a log of files`,
          {
            remedy: 'Give the pipeline a postgresStore().',
          },
        )
      }
      const db = asPostgres(transaction)
      const [row] = await db.query<{ epoch: string; next_offset: string }>(
        `SELECT epoch, next_offset FROM "${db.schema}".offsets WHERE ${THIS_SOURCE} FOR UPDATE`,
        [...this.#key],
      )
      if (row?.epoch !== String(this.#epoch)) throw this.#changed()
      return work(db, row.next_offset)
    })
  }

  /** This error makes the engine claim again, and so learn whether another worker has taken over. */
  #changed(): OncewardError {
    return new OncewardError('STORE_CHANGED', 'The log of files is no longer as this worker left it', {
      topic: this.#key[2],
    })
  }
}
