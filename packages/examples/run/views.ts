// What the screen shows of each app's output. A view has no lines until there is output.
import { readdir } from 'node:fs/promises'
import { basename, dirname, join } from 'node:path'
import type pg from 'pg'
import { readFigures } from '../harness/figures.ts'
import { count, ranking } from '../harness/screen.ts'

export const topTen = async (db: pg.Pool): Promise<string[]> =>
  ranking(await readFigures(db, 'SELECT page, score FROM top_pages ORDER BY rank'), 1)

export const topWords = async (db: pg.Pool): Promise<string[]> =>
  ranking(await readFigures(db, 'SELECT word, count FROM word_counts ORDER BY 2 DESC, 1 LIMIT 10'))

export const latestDaysWords = async (db: pg.Pool): Promise<string[]> =>
  ranking(
    await readFigures(
      db,
      'SELECT word, count FROM word_frequency WHERE day = (SELECT max(day) FROM word_frequency) ORDER BY 2 DESC, 1 LIMIT 10',
    ),
  )

export async function balances(db: pg.Pool): Promise<string[]> {
  const accounts = await readFigures(
    db,
    'SELECT account, cents FROM ledger_balances ORDER BY 2 DESC, 1 LIMIT 10',
  )
  if (accounts.length === 0) return []
  // One statement sees one snapshot, in which the two sums are always equal.
  const totals = await readFigures(
    db,
    `SELECT 'Sum of entries', sum(cents) FROM ledger_entries
     UNION ALL SELECT 'Sum of balances', sum(cents) FROM ledger_balances
     UNION ALL SELECT 'Dead letters', count(*) FROM onceward.dead_letters WHERE pipeline = 'ledger'`,
  )
  return [...ranking(accounts), totals.map(([name, value]) => `${name}: ${count(value)}`).join(' · ')]
}

/** Counts the files of one user only, since a walk over all users would soon take longer than a refresh. */
export async function logFiles(outputDir: string): Promise<string[]> {
  const user = 'user-1'
  const paths = await readdir(join(outputDir, user), { recursive: true }).catch(() => [])
  const files = new Map<string, number>()
  for (const path of paths) {
    const folder = dirname(path)
    // A file is staged under a hidden name until its batch has committed.
    if (!/(normal|delay)$/.test(folder) || /^[._]/.test(basename(path))) continue
    files.set(folder, (files.get(folder) ?? 0) + 1)
  }
  const newest = [...files].sort().slice(-10)
  return newest.map(([folder, number]) => `${String(number).padStart(6)}  ${join(user, folder)}/`)
}
