import { OncewardError } from '../shared/errors.ts'
import { checkOptions, invalidOption } from '../shared/option-checks.ts'
import type { Change, ChangeReport } from './common/change.ts'
import type { Managed } from './common/managed.ts'

/** The options of `migrate()` and `migrationSql()`. */
export interface MigrateOptions {
  /** The database role that runs the pipeline, if that is another. It is granted what it needs in the store's schema. */
  readonly role?: string | undefined
}

function roleOf(owner: string, options: MigrateOptions): string | undefined {
  checkOptions(owner, options, ['role'])
  const { role } = options
  // To PostgreSQL, `public` means everybody, even in quotes.
  const isName = typeof role === 'string' && /^\P{C}+$/u.test(role) && role !== 'public'
  if (role === undefined || (isName && Buffer.byteLength(role) < 64)) return role
  throw invalidOption('role', 'the name of one role, of up to 63 bytes', role)
}

export function migrationSql({ settings }: Managed, options: MigrateOptions): string {
  const role = roleOf('migrationSql()', options)
  const sql = settings.store.capabilities.administration?.migrationSql(role)
  if (sql !== undefined) return sql
  throw new OncewardError('UNSUPPORTED', "The pipeline's store has no tables", { pipeline: settings.name })
}

/** Unlike other changes, this does not go through `Managed.preview`, since it edits no pipeline's data. */
export async function migrate(managed: Managed, options: MigrateOptions): Promise<Change> {
  const role = roleOf('migrate()', options)
  const work = (applies: boolean): Promise<ChangeReport> =>
    managed.withStore(async (store) => {
      const effects = (await managed.inTime(store.pendingMigrations())).map(
        (name) => `Apply the migration ${name}.`,
      )
      if (role !== undefined) effects.push(`Grant the role ${role} the use of the store's tables.`)
      if (applies) await store.migrate(role)
      return { effects, warnings: [] }
    })
  return { ...(await work(false)), apply: () => work(true) }
}
