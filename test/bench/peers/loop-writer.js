// What a careful team writes by hand, on either Kafka client: each fetched batch is written in one transaction
// with its offset, and with a check that nobody else has moved that offset.
import { createRequire } from 'node:module'
import { pipeline } from 'node:stream/promises'

const { DATABASE_URL, JOB, PEER_HOME } = process.env
const COPY_FROM_ROWS = 500

export const requirePeer = createRequire(`${PEER_HOME}/`)
const copyFrom = requirePeer('pg-copy-streams').from
const pool = new (requirePeer('pg').Pool)({ connectionString: DATABASE_URL })

const SPECIAL = /[\\\t\n\r]/g
const ESCAPES = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' }
const copyText = (text) => text.replace(SPECIAL, (character) => ESCAPES[character])

/** Each does its parsing before the transaction opens, and returns the write. */
const JOBS = {
  sum(messages) {
    const sums = new Map()
    for (const { value } of messages) {
      const { account, cents } = JSON.parse(value.toString())
      sums.set(account, (sums.get(account) ?? 0) + cents)
    }
    // Keys do not cross partitions, so concurrent batches cannot deadlock.
    return (db) =>
      db.query(
        `INSERT INTO balances SELECT * FROM unnest($1::text[], $2::bigint[])
         ON CONFLICT (account) DO UPDATE SET cents = balances.cents + excluded.cents`,
        [[...sums.keys()], [...sums.values()]],
      )
  },
  rows(messages) {
    const payments = messages.map(({ value }) => JSON.parse(value.toString()))
    if (payments.length < COPY_FROM_ROWS) {
      const values = ['id', 'account', 'cents'].map((column) => payments.map((payment) => payment[column]))
      const text = 'INSERT INTO entries SELECT * FROM unnest($1::text[], $2::text[], $3::bigint[])'
      return (db) => db.query({ name: 'insert', text, values })
    }
    let lines = ''
    for (const { id, account, cents } of payments)
      lines += `${copyText(id)}\t${copyText(account)}\t${cents}\n`
    return (db) => pipeline([lines], db.query(copyFrom('COPY entries FROM STDIN')))
  },
}

/** Where each partition resumes. */
export async function storedOffsets() {
  await pool.query(
    'CREATE TABLE IF NOT EXISTS offsets (partition int PRIMARY KEY, next_offset bigint NOT NULL)',
  )
  return (await pool.query('SELECT partition, next_offset AS offset FROM offsets')).rows
}

let committed = 0

export async function commit({ partition, messages }) {
  if (messages.length === 0) return
  const write = JOBS[JOB](messages)
  const db = await pool.connect()
  try {
    await db.query('BEGIN')
    const moved = await db.query({
      name: 'move',
      text: `INSERT INTO offsets VALUES ($1, $2)
             ON CONFLICT (partition) DO UPDATE SET next_offset = $2 WHERE offsets.next_offset <= $3`,
      values: [partition, BigInt(messages.at(-1).offset) + 1n, messages[0].offset],
    })
    if (moved.rowCount !== 1) throw new Error('Another consumer has taken this partition')
    await write(db)
    await db.query('COMMIT')
  } catch (error) {
    await db.query('ROLLBACK')
    throw error
  } finally {
    db.release()
  }
  committed += messages.length
  console.log(`committed ${committed}`)
}
