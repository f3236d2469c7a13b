import pg from 'pg'

/** One statement on a server's own address, past the proxy. */
export async function queryServer(serverUrl, { name }, text, values) {
  const connectionString = Object.assign(new URL(serverUrl), { pathname: name }).href
  const client = new pg.Client({ connectionString }).on('error', () => {})
  await client.connect()
  return (await client.query(text, values).finally(() => client.end())).rows
}

/** Far fewer than the batch log keeps, and far more than any fault loses. */
const RECENT_COMMITS = 300

/** Fails over, and counts the batches that a worker was told are committed but that the new primary lacks. */
export class Failovers {
  counts = { realFailovers: 0, lostCommits: 0, lostCommitsThatMovedNoOffset: 0 }
  #world

  constructor(world) {
    this.#world = world
  }

  /** With `hold`, the proxy hides the failover: connections wait until the new primary is ready. */
  async run({ hold, onPromoted }) {
    const { postgres, fleet, db } = this.#world
    if (hold) postgres.holdConnections()
    await postgres.failOver()
    postgres.releaseConnections()
    onPromoted?.()
    await postgres.addReplica()

    const told = fleet
      .takeCommits()
      .sort((a, b) => a.batchTime - b.batchTime)
      .slice(-RECENT_COMMITS)
    const rows = await queryServer(postgres.primaryUrl, db, 'SELECT batch_time FROM onceward.batches')
    const kept = new Set(rows.map(({ batch_time }) => batch_time.getTime()))
    const lost = told.filter(({ batchTime }) => !kept.has(batchTime))
    this.counts.realFailovers++
    this.counts.lostCommits += lost.length
    this.counts.lostCommitsThatMovedNoOffset += lost.filter(({ records }) => records === 0).length
  }
}
