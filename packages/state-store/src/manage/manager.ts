import type { StoreEditor, StoreManager, StoreView } from '@onceward/core/internal'
import { exclusively, migrate } from '../migrations/migrate.ts'
import { grant } from '../migrations/privileges.ts'
import { isInstalled, pendingMigrations } from '../migrations/schema-version.ts'
import type { Access } from '../sql/access.ts'
import { endLeases } from '../sql/end-leases.ts'
import { takingOver } from '../takeover/taking-over.ts'
import { editorOf } from './editor.ts'

export function managerOf(access: Access): StoreManager {
  const { database, scope } = access
  const { schema } = scope
  return {
    read: <Result>(work: (view: StoreView | undefined) => Promise<Result>) =>
      database.snapshot(async (db) =>
        work((await isInstalled(db, schema)) ? await editorOf(db, scope) : undefined),
      ),
    async change<Result>(work: (editor: StoreEditor) => Promise<Result>) {
      await migrate(database, schema)
      return takingOver(access, async (transaction) => {
        await endLeases(transaction, scope)
        return work((await editorOf(transaction, scope)) as StoreEditor)
      })
    },
    pendingMigrations: () => pendingMigrations(database, schema),
    async migrate(role) {
      await migrate(database, schema)
      if (role !== undefined) await exclusively(database, schema, (db) => grant(db, schema, role))
    },
    close: () => database.close(),
  }
}
