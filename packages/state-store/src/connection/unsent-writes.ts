import type { Knex } from 'knex'

interface Builder {
  readonly _method?: string
  readonly sql?: unknown
  toSQL?(...args: unknown[]): unknown
  clone?(...args: unknown[]): unknown
}

const WRITE_METHODS = new Set(['insert', 'update', 'del', 'truncate'])
const WRITE_SQL = /^\s*(insert|update|delete|merge|truncate|call)\s/i

/**
 * A knex query that nobody awaits is never sent, so a forgotten `await` would lose its rows in silence.
 * Returns a function that tells whether a write has been built on this handle and never compiled.
 */
export function watchUnsentWrites(trx: Knex.Transaction): () => boolean {
  const uncompiled = new Set<Builder>()
  const { client } = trx
  const { queryBuilder, queryCompiler, raw } = client

  const watch = (builder: Builder): Builder => {
    uncompiled.add(builder)
    for (const method of ['toSQL', 'clone'] as const) {
      const original = builder[method]
      if (!original) continue
      builder[method] = (...args) => {
        uncompiled.delete(builder)
        return original.apply(builder, args)
      }
    }
    return builder
  }
  client.queryBuilder = (): Builder => watch(queryBuilder.call(client))
  client.raw = (...args: unknown[]): Builder => watch(raw.apply(client, args))
  // A subquery is compiled without a call to its own toSQL.
  client.queryCompiler = (builder: Builder, ...rest: unknown[]): unknown => {
    uncompiled.delete(builder)
    return queryCompiler.call(client, builder, ...rest)
  }
  return () =>
    [...uncompiled].some(({ _method = '', sql }) => WRITE_METHODS.has(_method) || WRITE_SQL.test(String(sql)))
}
