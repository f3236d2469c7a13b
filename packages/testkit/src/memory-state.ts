import { OncewardError } from '@onceward/core'
import type {
  ByteRange,
  ClaimRequest,
  InspectedState,
  KeyShare,
  LeasedState,
  NewSegment,
  OperatorSignature,
  Rewrite,
  StateWrite,
  StoredState,
  TableContents,
} from '@onceward/core/internal'
import {
  checkSignatures,
  expiresUntilAfter,
  isCompanion,
  misfits,
  readWhole,
  withExclusion,
} from '@onceward/core/internal'

type Row = StoredState & { readonly hash: number }

interface Table extends OperatorSignature, Pick<TableContents, 'form' | 'expiresUntil'> {
  readonly segments: Map<string, NewSegment>
  readonly rows: Map<string, Row>
}

const isIn = ({ hash }: Row, share: KeyShare | undefined): boolean =>
  share?.remainders.includes(hash % share.modulus) ?? true

/** The state of one pipeline in a `MemoryStore`, in the same segments and rows as in PostgreSQL. */
export class MemoryState {
  readonly tables = new Map<string, Table>()

  /** What a table holds at the time `now`, by key. */
  read(name: string, now = Number.NEGATIVE_INFINITY): Map<string, InspectedState> {
    const tableOf = (each: string) => {
      const table = this.tables.get(each)
      return table && { ...table, segments: table.segments.values(), rows: table.rows.values() }
    }
    return readWhole(name, tableOf, now)
  }

  /** Throws, and changes nothing, if a table that holds something does not fit the claim. */
  check({ operators, time }: ClaimRequest): void {
    const filled = misfits([...this.tables.values()], operators).filter(
      ({ name }) => !isCompanion(name) && this.read(name, time).size > 0,
    )
    checkSignatures(filled, operators)
  }

  /** `verify` throws if the lease may no longer read. */
  claim({ operators, time }: ClaimRequest, verify: () => void): LeasedState {
    for (const { name } of misfits([...this.tables.values()], operators)) this.tables.delete(name)
    const tables = new Map<string, TableContents>()
    for (const claimed of operators) {
      const {
        segments = new Map(),
        rows = new Map(),
        expiresUntil: before = Number.NEGATIVE_INFINITY,
      } = this.tables.get(claimed.name) ?? {}
      const expiresUntil = expiresUntilAfter(before, claimed, time)
      this.tables.set(claimed.name, { ...claimed, expiresUntil, segments, rows })
      tables.set(claimed.name, {
        form: claimed.form,
        expiresUntil,
        segments: [...segments.values()],
        hasRows: rows.size > 0,
      })
    }
    const rowsOf = (name: string): Map<string, Row> => {
      verify()
      return this.#table(name).rows
    }
    const sortedRows = (name: string, share: KeyShare | undefined): Row[] =>
      [...rowsOf(name).values()].filter((row) => isIn(row, share)).sort((a, b) => (a.key < b.key ? -1 : 1))
    return {
      tables,
      readRanges: async (ranges) => ranges.map((range) => this.#readRange(range)),
      rewrite: async (rewrite) => {
        verify()
        this.#rewrite(rewrite)
      },
      rows: {
        loadKeys: async (name, keys) => keys.flatMap((key) => rowsOf(name).get(key) ?? []),
        async loadPage(name, after, limit, share) {
          const rows = sortedRows(name, share)
            .filter(({ key }) => key > after)
            .slice(0, limit)
          return { rows, next: rows[limit - 1]?.key }
        },
        async loadDue(name, time, limit, share) {
          const timed = sortedRows(name, share).filter(
            (row): row is Row & { due: number } => row.due !== undefined,
          )
          timed.sort((a, b) => a.due - b.due)
          return {
            rows: timed.filter(({ due }) => due <= time).slice(0, limit),
            next: timed.find(({ due }) => due > time)?.due,
          }
        },
      },
    }
  }

  write({ table, version, segments, rows, deletedRows }: StateWrite): void {
    const stored = this.#table(table)
    for (const segment of segments) stored.segments.set(segment.id, segment)
    for (const key of deletedRows) stored.rows.delete(key)
    for (const { key, hash, value } of rows)
      stored.rows.set(key, { key, hash, bytes: Buffer.from(value as string), due: undefined, version })
  }

  #rewrite({ table, added, moved, excluded, foldedKeys }: Rewrite): void {
    const { segments } = this.#table(table)
    if ([...moved, ...excluded].some(({ id }) => !segments.has(id)))
      throw new OncewardError('STORE_CHANGED', 'The stored state is not as this worker left it')
    for (const { id, run } of moved) segments.set(id, { ...(segments.get(id) as NewSegment), run })
    for (const { id, exclusion } of excluded) {
      const segment = segments.get(id) as NewSegment
      const exclusions = withExclusion(segment, exclusion)
      if (exclusions) segments.set(id, { ...segment, exclusions })
      else segments.delete(id)
    }
    this.write({ table, version: 1, segments: added, rows: [], deletedRows: foldedKeys })
  }

  #readRange({ segment, start, length }: ByteRange): Buffer | undefined {
    for (const { segments } of this.tables.values()) {
      const found = segments.get(segment)
      if (found) return found.data.subarray(start, start + length)
    }
    return undefined
  }

  #table(name: string): Table {
    return this.tables.get(name) as Table
  }
}
