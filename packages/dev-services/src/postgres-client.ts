import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'

const WAIT_LIMIT_MS = 180_000

export async function withClient<Result>(
  connectionString: string,
  work: (client: pg.Client) => Promise<Result>,
  connectionTimeoutMillis = WAIT_LIMIT_MS,
): Promise<Result> {
  const client = new pg.Client({ connectionString, connectionTimeoutMillis })
  client.on('error', () => {})
  try {
    await client.connect()
    return await work(client)
  } finally {
    await client.end()
  }
}

export function answers(url: string): Promise<boolean> {
  return withClient(url, async () => true, 2000).catch(() => false)
}

/** Polls until an SQL condition is true. */
export async function waitUntil(client: pg.Client, condition: string, values: unknown[] = []): Promise<void> {
  const deadline = Date.now() + WAIT_LIMIT_MS
  while (!(await client.query(`SELECT ${condition} AS met`, values)).rows[0].met) {
    if (Date.now() > deadline) throw new Error(`PostgreSQL did not reach this state in time: ${condition}`)
    await sleep(10)
  }
}
