import { sql, table } from '@onceward/sink-postgres'
import { describe, expect } from 'vitest'
import { test, testPipeline } from '../../support/fixtures.js'
import { items, range } from '../../support/items.js'

const BATCH = 500
const COLUMNS = 'k name_of, j int, n int NOT NULL, note text, PRIMARY KEY (k, j)'
const FILL = `INSERT INTO t SELECT i, i, 1 FROM generate_series(0, 5999) AS i`
const PLAIN = `CREATE TABLE t (${COLUMNS}) WITH (autovacuum_enabled = off)`
const TABLES = {
  'fresh statistics': `${PLAIN}; ${FILL}; ANALYZE t`,
  'no statistics': `${PLAIN}; ${FILL}`,
  'stale statistics': `${PLAIN}; ${FILL}; DELETE FROM t; ANALYZE t; ${FILL}`,
  partitions: `CREATE TABLE t (${COLUMNS}) PARTITION BY HASH (k);
    CREATE TABLE t0 PARTITION OF t FOR VALUES WITH (MODULUS 2, REMAINDER 0);
    CREATE TABLE t1 PARTITION OF t FOR VALUES WITH (MODULUS 2, REMAINDER 1); ${FILL}; ANALYZE t`,
}
const key = ['k', 'j']

describe('a batch reads only its own rows', () => {
  test.for(Object.keys(TABLES))('of a table with %s', async (kind, { db }) => {
    await db.rows(`CREATE DOMAIN name_of AS text COLLATE "C"; ${TABLES[kind]};
      CREATE TABLE work (fetched bigint, scans text);
      CREATE FUNCTION usual_settings() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        ASSERT current_setting('enable_seqscan') = 'on';
        RETURN coalesce(NEW, OLD);
      END $$;
      CREATE TRIGGER usual BEFORE UPDATE OR DELETE ON t FOR EACH ROW EXECUTE FUNCTION usual_settings()`)
    const job = testPipeline(db, { backpressure: false })
    const keys = job.from(items(range(BATCH).map((i) => ({ k: String(i * 11), j: i * 11 }))))
    keys.map((row) => ({ ...row, n: 2 })).to(table('t').upsert({ key, onConflict: { add: ['n'] } }))
    keys.map((row) => ({ ...row, note: 'x' })).to(table('t').upsert({ key }))
    keys.to(table('t').upsert({ key, onConflict: 'ignore' }))
    keys.filter(({ j }) => j % 2 === 0).to(table('t').delete({ key }))
    keys.to(
      sql('work', (trx) =>
        trx.raw(`INSERT INTO work SELECT sum(seq_tup_read + idx_tup_fetch), current_setting('enable_seqscan')
          FROM pg_stat_xact_user_tables WHERE schemaname = 'public' AND relname LIKE 't%'`),
      ),
    )
    await job.drain()

    expect(await db.number('SELECT max(fetched) FROM work')).toBeGreaterThan(0)
    expect(await db.number('SELECT max(fetched) FROM work')).toBeLessThan(8 * BATCH)
    expect(await db.column('SELECT DISTINCT scans FROM work')).toEqual(['on'])
    expect(await db.number(`SELECT count(*) FROM t WHERE n = 3 AND note = 'x'`)).toBe(BATCH / 2)
    expect(await db.number('SELECT count(*) FROM t')).toBe(6000 - BATCH / 2)
  })
})
