import { manage } from '@onceward/core'
import { table } from '@onceward/sink-postgres'
import { afterEach, expect } from 'vitest'
import { failureOf, test, testPipeline } from '../../support/fixtures.js'
import { items } from '../../support/items.js'
import { withRestrictedRole } from '../../support/roles.js'
import { killWorkers, onceward, repositoryPath } from '../../support/worker.js'

afterEach(killWorkers)

function counter(db, options) {
  const app = testPipeline(db, { onBadRecord: 'dead-letter', ...options })
  app
    .from(items([1, 2, 'bad']))
    .keyBy(() => 'all')
    .aggregate('total', { initial: () => 0n, add: (total, n) => total + BigInt(n) })
    .map(([key, total]) => ({ key, total }))
    .to(table('totals').upsert({ key: ['key'] }))
  return app
}

const layoutOf = (db, schema) =>
  db.column(
    `SELECT concat_ws(' ', table_name, column_name, udt_name, character_maximum_length, is_nullable, is_identity)
     FROM information_schema.columns WHERE table_schema = $1
     UNION ALL SELECT replace(indexdef, schemaname || '.', '') FROM pg_indexes WHERE schemaname = $1 ORDER BY 1`,
    [schema],
  )

test('a role that may run no DDL is told of migrate, and runs once the printed SQL is applied', ({ db }) =>
  withRestrictedRole(db, async ({ role, quoted, url }) => {
    await db.rows(
      `CREATE TABLE totals (key text PRIMARY KEY, total bigint); GRANT SELECT, INSERT, UPDATE ON totals TO ${quoted}`,
    )
    const app = counter(db, { url })
    const refusal = {
      code: 'ACCESS_DENIED',
      message: expect.stringContaining('`onceward migrate <file> --role'),
    }
    expect(await failureOf(app.drain())).toMatchObject(refusal)

    await db.rows(manage(app.pipeline).migrationSql())
    expect(await failureOf(app.drain())).toMatchObject(refusal)

    const file = repositoryPath('test/e2e/incidents/payments.js')
    const printer = onceward(['migrate', file, '--sql', '--role', role], { DATABASE_URL: '', TOPIC: 'any' })
    expect(await printer.exited, printer.stderr).toBe(0)
    await db.rows(printer.stdout)
    await app.drain()
    expect(await db.number('SELECT total FROM totals')).toBe(3)
    const { apply } = await manage(app.pipeline).deadLetters.replay()
    expect((await apply()).result).toMatchObject({ failed: 1 })
    expect((await manage(app.pipeline).doctor()).findings.filter(({ level }) => level === 'error')).toEqual(
      [],
    )
  }))

test('migrate previews, applies and grants, and makes what the printed SQL makes', ({ db }) =>
  withRestrictedRole(db, async ({ role, quoted }) => {
    const management = manage(counter(db).pipeline)
    const change = await management.migrate({ role })
    expect(change.effects).toEqual([
      'Apply the migration 001-initial.',
      'Apply the migration 002-leases.',
      'Apply the migration 003-segments.',
      expect.stringContaining(role),
    ])
    expect(await layoutOf(db, 'onceward')).toEqual([])
    await change.apply()
    expect((await management.migrate()).effects).toEqual([])
    expect(await db.number(`SELECT has_table_privilege($1, 'onceward.state', 'DELETE')`, [role])).toBe(1)

    await db.rows(manage(counter(db, { storeOptions: { schema: 'printed' } }).pipeline).migrationSql())
    expect(await layoutOf(db, 'printed')).toEqual(await layoutOf(db, 'onceward'))

    expect((await failureOf((await management.migrate({ role: quoted })).apply())).code).toBe('NOT_FOUND')
    for (const role of ['', 'public', 'a\nb', 'x'.repeat(64), 1])
      expect(() => management.migrationSql({ role })).toThrow('role must be')
  }))

test('a role that could run a worker before the leases were added still can', ({ db }) =>
  withRestrictedRole(db, async ({ role, quoted, url }) => {
    const owner = counter(db)
    await db.rows(`${owner.manage.migrationSql({ role })}
      DROP TABLE onceward.leases, onceward.lease_writes; DELETE FROM onceward.migrations WHERE name = '002-leases';
      CREATE TABLE totals (key text PRIMARY KEY, total bigint); GRANT ALL ON totals TO ${quoted}`)
    await (await owner.manage.migrate()).apply()
    await counter(db, { url }).drain()
    expect(await db.number('SELECT total FROM totals')).toBe(3)
  }))
