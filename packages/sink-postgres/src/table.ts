import type { Logger, Lookup, Sink } from '@onceward/core'
import { checkOptions } from '@onceward/core/internal'
import { asPostgres, type PostgresTransaction } from '@onceward/state-store/connector'
import { describeTable, type Privilege, type TableInfo } from './catalog/table-info.ts'
import { checkTable } from './check-table.ts'
import { emptyTable } from './empty-table.ts'
import { tableLookup } from './lookup.ts'
import {
  checkColumns,
  optionalColumns,
  type TableChangesOptions,
  type TableDeleteOptions,
  type TableInsertOptions,
  type TableLookupOptions,
  type TableOptions,
  type TableUpsertOptions,
  tableName,
  upsertSpec,
} from './options.ts'
import { previewChanges, previewUpserts } from './preview.ts'
import { changeOperation } from './rows/operations.ts'
import { type Row, RowReader } from './rows/row-reader.ts'
import { upsertTarget } from './upsert-target.ts'
import { CopyRows } from './writing/copy-rows.ts'
import { InsertRows } from './writing/insert-rows.ts'
import { KeyedRows } from './writing/keyed-rows.ts'
import { type EncodedRows, rowBuffer } from './writing/row-buffer.ts'

/**
 * A change to one row, as a Kafka record or a `[key, row]` pair. The key is an object or a tuple of the key
 * columns, or a bare value if there is one key column. The row may leave the key columns out. If it has one,
 * its value must agree with the key.
 */
export type RowChange<K = unknown, Row = object> =
  { readonly key: K; readonly value: Row | null } | readonly [K, Row | null]

/** Ways to write a stream to one table, and to read from it. A field that is `undefined` is left out of its row. */
export interface Table {
  /** Appends rows, with COPY. */
  insert<T extends object = object>(options?: TableInsertOptions<T>): Sink<T>
  /**
   * Inserts rows, or changes the stored row with the same key.
   *
   * @example
   * ```ts
   * import { table } from '@onceward/sink-postgres'
   *
   * payments
   *   .map(({ account, cents }) => ({ account, cents }))
   *   .to(table('balances').upsert({ key: ['account'], onConflict: { add: ['cents'] } }))
   * ```
   */
  upsert<T extends object = object>(options: TableUpsertOptions<T>): Sink<T>
  /** Deletes the rows with these keys. Other fields are ignored. */
  delete<T extends object = object>(options: TableDeleteOptions<T>): Sink<T>
  /**
   * Applies a change stream: a row is upserted, and a null value deletes its key.
   *
   * @example
   * ```ts
   * import { table } from '@onceward/sink-postgres'
   *
   * payments
   *   .map(({ id, cents }) => ({ key: id, value: cents === 0 ? null : { cents } }))
   *   .to(table('open_payments').changes({ key: ['id'] }))
   * ```
   */
  changes<K = unknown, Row extends object = object>(
    options: TableChangesOptions<K, Row>,
  ): Sink<RowChange<K, Row>>
  /**
   * Reads rows by key, for `stream.lookup()`. A key of several columns is a tuple.
   *
   * @example
   * ```ts
   * import { table } from '@onceward/sink-postgres'
   *
   * const accounts = table('accounts').lookup<{ owner: string }>({ key: ['id'], columns: ['owner'] })
   * const withOwners = payments.keyBy((payment) => payment.account).lookup(accounts)
   * ```
   */
  lookup<R extends object = Record<string, unknown>>(options: TableLookupOptions): Lookup<unknown, R>
}

/**
 * A table in the store's database, as `name` or `schema.name`. With `schema` given, a dot is part of the
 * name.
 *
 * @example
 * ```ts
 * import { table } from '@onceward/sink-postgres'
 *
 * payments.to(table('payments').insert())
 * ```
 */
export function table(name: string, options: TableOptions = {}): Table {
  checkOptions('table()', options, ['schema'])
  const target = tableName(name, options.schema)
  const label = options.schema ? `${options.schema}.${name}` : name

  const sink = <T>(
    privileges: readonly Privilege[],
    prepare: (
      info: TableInfo,
      transaction: PostgresTransaction,
      logger?: Logger,
    ) => Promise<() => EncodedRows<T>>,
    preview?: Sink<T>['preview'],
  ): Sink<T> => ({
    name: label,
    delivery: 'transactional',
    preview,
    // A table that is only deleted from is never emptied, since reading the input again would not refill it.
    ...(privileges.includes('INSERT') && {
      empty: (transaction) => emptyTable(asPostgres(transaction), target),
    }),
    check: (context) => checkTable({ label, target, privileges, fits: prepare }, context),
    async open(context) {
      return context.transaction(async (open) => {
        const transaction = asPostgres(open)
        const info = await describeTable(transaction, target, privileges)
        const createRows = await prepare(info, transaction, context.logger)
        return { buffer: () => rowBuffer(createRows()), checksValues: info.rules.checksValues }
      })
    },
  })

  return {
    insert(options = {}) {
      checkOptions('insert()', options, ['columns', 'rawJson'])
      const columns = optionalColumns('columns', options.columns)
      const rawJson = optionalColumns('rawJson', options.rawJson) ?? []
      return sink<object>(['INSERT'], async (described) => {
        const info = described.withRawJson(rawJson)
        const reader = new RowReader(info, columns)
        const spareBuffers: Buffer[] = []
        return () =>
          info.acceptsCopy ? new CopyRows(info, reader, spareBuffers) : new InsertRows(info, reader)
      })
    },
    upsert(options) {
      checkOptions('upsert()', options, ['key', 'onConflict', 'columns', 'rawJson'])
      const spec = upsertSpec(options)
      return sink<object>(
        spec.ignore ? ['SELECT', 'INSERT'] : ['SELECT', 'INSERT', 'UPDATE'],
        async (info, transaction, logger) => {
          const target = await upsertTarget(transaction, info.withRawJson(spec.rawJson), spec, logger)
          const reader = new RowReader(target.table, spec.columns)
          return () => new KeyedRows(target, (row) => ({ cells: reader.cellsOf(row as Row), deletes: false }))
        },
        (rows) => previewUpserts(spec, rows as Row[]),
      )
    },
    delete(options) {
      checkOptions('delete()', options, ['key'])
      const key = checkColumns('key', options.key)
      return sink<object>(['SELECT', 'DELETE'], async (info) => {
        const target = {
          table: info,
          key: key.map((column) => info.column(column)),
          conflict: 'ignore',
        } as const
        const reader = new RowReader(info, key)
        return () => new KeyedRows(target, (row) => ({ cells: reader.cellsOf(row as Row), deletes: true }))
      })
    },
    changes(options) {
      checkOptions('changes()', options, ['key', 'columns', 'rawJson'])
      const spec = upsertSpec<object>(options)
      return sink<RowChange>(
        ['SELECT', 'INSERT', 'UPDATE', 'DELETE'],
        async (info, transaction, logger) => {
          const target = await upsertTarget(transaction, info.withRawJson(spec.rawJson), spec, logger)
          const reader = new RowReader(target.table, spec.columns)
          return () => new KeyedRows(target, (change) => changeOperation(target.key, reader, change))
        },
        (changes) => previewChanges(spec, changes),
      )
    },
    lookup(options) {
      checkOptions('lookup()', options, ['key', 'columns'])
      const columns = optionalColumns('columns', options.columns)
      return tableLookup(label, target, checkColumns('key', options.key), columns)
    },
  }
}
