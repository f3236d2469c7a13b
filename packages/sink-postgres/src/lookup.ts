import type { Lookup } from '@onceward/core'
import { asPostgres } from '@onceward/state-store/connector'
import { textArray } from '@onceward/state-store/internal'
import { type Column, describeTable, quote, type TableInfo, type TableName } from './catalog/table-info.ts'
import { checkTable } from './check-table.ts'
import { keyValues } from './rows/operations.ts'
import { sameKey, withInput } from './rows/statements.ts'

/** The only output styles that pg's parsers understand. They turn a date in any other style into null. */
const AS_PG_PARSES =
  'SET LOCAL DateStyle = ISO; SET LOCAL IntervalStyle = postgres; SET LOCAL extra_float_digits = 3'

/** A key that the columns cannot hold matches no row. */
function cellsOf(key: readonly Column[], given: unknown): (string | null)[] {
  try {
    return keyValues(key, given).map((value, position) => key[position]?.encode(value) ?? null)
  } catch {
    return []
  }
}

/** Values are parsed as pg parses them, so `bigint` and `numeric` columns arrive as text. */
export function tableLookup<Row>(
  name: string,
  target: TableName,
  keyNames: readonly string[],
  columns: readonly string[] | undefined,
): Lookup<unknown, Row> {
  return {
    name,
    check(context) {
      const fits = async (table: TableInfo) => keyNames.map((column) => table.column(column))
      return checkTable({ label: name, target, privileges: ['SELECT'], fits }, context)
    },
    async open({ transaction }) {
      const table = await transaction((open) => describeTable(asPostgres(open), target, ['SELECT']))
      const key = keyNames.map((column) => table.column(column))
      const selected = columns?.map((column) => `stored.${quote(column)}`).join() ?? 'stored.*'
      const text = `${withInput(key, true)} SELECT input.n::text, found.* FROM input,
        LATERAL (SELECT ${selected} FROM ${table.quoted} AS stored WHERE ${sameKey(key)} LIMIT 1) AS found`

      const find = async (keys: readonly unknown[]): Promise<(Row | undefined)[]> => {
        const cells = keys.map((given) => cellsOf(key, given))
        const values = key.map((_, position) => textArray(cells.map((each) => each[position] ?? null)))
        const { rows, fields } = await transaction((open) =>
          asPostgres(open).withClient(async (client) => {
            await client.query(AS_PG_PARSES)
            return client.query({ text, values, rowMode: 'array' })
          }),
        )
        const found: (Row | undefined)[] = keys.map(() => undefined)
        for (const row of rows) {
          const entries = fields.map((field, index) => [field.name, row[index]])
          found[Number(row[0]) - 1] = Object.fromEntries(entries.slice(1))
        }
        return found
      }
      // An empty lookup makes a missing column or privilege fail at start-up.
      await find([])
      return find
    },
  }
}
