export { postgresStore } from './postgres-store.ts'
export type { PostgresConnection, PostgresStoreOptions } from './settings/options.ts'
