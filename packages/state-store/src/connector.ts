// For authors of sinks that write in the store's transaction.
export { asPostgres, type PostgresTransaction } from './connection/postgres-transaction.ts'
