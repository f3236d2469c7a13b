import type pg from 'pg'

const UNDEFINED_TABLE = '42P01'

/** The rows of a query for a name and a number. Empty until the worker has created the table. */
export async function readFigures(db: pg.Pool, text: string): Promise<[name: string, value: number][]> {
  try {
    const { rows } = await db.query({ text, rowMode: 'array' })
    return rows.map(([name, value]) => [name, Number(value)])
  } catch (error) {
    if ((error as pg.DatabaseError).code === UNDEFINED_TABLE) return []
    throw error
  }
}
