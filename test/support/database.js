import { randomBytes } from 'node:crypto'
import pg from 'pg'

export const uniqueName = (prefix) => `${prefix}_${randomBytes(5).toString('hex')}`

async function administer(serverUrl, statement) {
  const client = new pg.Client({ connectionString: serverUrl })
  await client.connect()
  await client.query(statement).finally(() => client.end())
}

/** An empty database of its own on a server. */
export async function createDatabase(serverUrl) {
  const name = uniqueName('onceward_test')
  await administer(serverUrl, `CREATE DATABASE ${name}`)
  const url = Object.assign(new URL(serverUrl), { pathname: name }).href
  // Tests end backends on purpose.
  const pool = new pg.Pool({ connectionString: url, max: 4 }).on('error', () => {})
  pool.on('connect', (client) => client.on('error', () => {}))
  const rows = async (text, values) => [await pool.query(text, values)].flat().at(-1).rows
  return {
    name,
    url,
    pool,
    rows,
    /** The first column of every row. */
    column: async (text, values) => (await rows(text, values)).map((row) => Object.values(row)[0]),
    /** The first value as a number, or 0 if the table does not exist yet. */
    number: (text, values) =>
      rows(text, values).then(
        ([row = {}]) => Number(Object.values(row)[0] ?? 0),
        (error) => (error.code === '42P01' ? 0 : Promise.reject(error)),
      ),
    async drop() {
      await pool.end()
      await administer(serverUrl, `DROP DATABASE ${name} WITH (FORCE)`)
    },
  }
}
