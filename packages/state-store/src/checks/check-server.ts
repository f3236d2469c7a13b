import type { CheckContext } from '@onceward/core/connector'
import type { Queryable } from '../connection/transaction.ts'

/** The settings that durability needs, each with what can happen if it is off. */
const DURABILITY = {
  fsync: 'a crash of the machine can corrupt the database',
  full_page_writes:
    'a crash of the machine can leave half-written pages, unless the file system prevents those',
}

type Row = Record<keyof typeof DURABILITY | 'role' | 'database' | 'version' | 'read_only', string>

export async function checkServer(db: Queryable, { report }: CheckContext): Promise<void> {
  const settings = Object.keys(DURABILITY) as (keyof typeof DURABILITY)[]
  const [found] = await db.query<Row>(
    `SELECT current_user AS role, current_database() AS database, current_setting('server_version') AS version,
       current_setting('transaction_read_only') AS read_only,
       ${settings.map((name) => `current_setting('${name}') AS ${name}`).join()}`,
  )
  const row = found as Row
  const subject = 'postgres'
  report({
    subject,
    check: 'connection',
    level: 'ok',
    message: `Connected to ${row.database} as ${row.role}`,
  })
  if (row.read_only === 'on') {
    const remedy = 'Connect to the primary, and check default_transaction_read_only.'
    report({ subject, check: 'permissions', level: 'error', message: 'The connection is read-only', remedy })
  }

  report({ subject, check: 'version', level: 'ok', message: `PostgreSQL ${row.version}` })

  const off = settings.filter((name) => row[name] === 'off')
  for (const name of off) {
    const message = `${name} is off, so ${DURABILITY[name]}`
    report({ subject, check: 'durability', level: 'warning', message, remedy: `Set ${name} = on.` })
  }
  if (off.length === 0)
    report({ subject, check: 'durability', level: 'ok', message: `${settings.join(' and ')} are on` })
}
