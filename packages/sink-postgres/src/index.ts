export type { UpsertOptions } from './options.ts'
export { sql } from './sql.ts'
export { type Change, type Table, table } from './table.ts'
