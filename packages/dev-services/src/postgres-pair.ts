// A primary and its replica. The log flows between them through a proxy, so that it can be stalled.
//
//   both run ── killPrimary ──> replica alone ── promote ──> primary alone ── addReplica ──> both run
//       ^───── restartPrimary ───────┘
//
// The two servers swap roles at each promotion, and each keeps its port.
import { OncewardError } from '@onceward/core'
import { copyAsReplica } from './base-backup.ts'
import { LoopbackProxy } from './loopback-proxy.ts'
import { freePorts } from './ports.ts'
import { waitUntil, withClient } from './postgres-client.ts'
import type { PostgresHost } from './postgres-host.ts'
import type { Server } from './sandbox.ts'

interface Node {
  readonly name: string
  readonly port: number
  readonly url: string
  /** Set only while the server runs. */
  server?: Server | undefined
}

/** The name of the replica's connection, and of the slot that keeps the log for it. */
const REPLICA = 'replica'

const SETTINGS = {
  // Tests kill processes and never the machine, so writes survive without being flushed to disk.
  fsync: 'off',
  // Turn off the replication timeouts, so that a stall lasts until the test ends it.
  wal_sender_timeout: '0',
  wal_receiver_timeout: '0',
  wal_retrieve_retry_interval: '50ms',
  primary_slot_name: REPLICA,
}

const refusal = (reason: string, remedy: string): OncewardError =>
  new OncewardError('CHANGE_REFUSED', reason, { remedy })

export class PostgresPair {
  primary: Node
  replica: Node
  readonly link: LoopbackProxy
  readonly #linkPort: number
  readonly #host: PostgresHost

  static async start(host: PostgresHost): Promise<PostgresPair> {
    const pair = new PostgresPair(host, (await freePorts(3)) as [number, number, number])
    try {
      await pair.link.listen(pair.#linkPort)
      const primary_conninfo = `${host.urlOf(pair.#linkPort)}?application_name=${REPLICA}`
      // Each backup starts two new log segments, which the replica must then read.
      await host.initialize(pair.primary.name, ['--wal-segsize=1'], { ...SETTINGS, primary_conninfo })
      await pair.#start(pair.primary)
      await pair.addReplica()
      return pair
    } catch (error) {
      pair.link.close()
      throw error
    }
  }

  private constructor(host: PostgresHost, [first, second, linkPort]: readonly [number, number, number]) {
    this.#host = host
    this.primary = { name: 'first', port: first, url: host.urlOf(first) }
    this.replica = { name: 'second', port: second, url: host.urlOf(second) }
    this.#linkPort = linkPort
    this.link = new LoopbackProxy(first)
  }

  async killPrimary(): Promise<void> {
    await this.primary.server?.killWithChildren()
    this.primary.server = undefined
    this.link.cut()
  }

  async restartPrimary(): Promise<void> {
    if (this.primary.server) throw refusal('The primary is running', 'Call killPrimary() first.')
    await this.#start(this.primary)
  }

  async promote(): Promise<void> {
    this.#requireReplica()
    await this.killPrimary()
    await withClient(this.replica.url, async (client) => {
      await client.query('SELECT pg_promote(wait => false)')
      await waitUntil(client, 'NOT pg_is_in_recovery()')
    })
    ;[this.primary, this.replica] = [this.replica, this.primary]
    this.link.targetPort = this.primary.port
  }

  async addReplica(): Promise<void> {
    this.#requirePrimary()
    if (this.replica.server) throw refusal('There is a replica already', 'Call failOver() first.')
    this.link.release()
    await withClient(this.primary.url, async (client) => {
      await client.query('SELECT pg_create_physical_replication_slot($1, immediately_reserve => true)', [
        REPLICA,
      ])
      await copyAsReplica(this.#host, client, this.primary.name, this.replica.name)
      await this.#start(this.replica)
      await waitUntil(client, "EXISTS (SELECT FROM pg_stat_replication WHERE state = 'streaming')")
    })
  }

  async waitForReplica(): Promise<void> {
    this.#requirePrimary()
    this.#requireReplica()
    const { rows } = await withClient(this.primary.url, (client) =>
      client.query('SELECT pg_current_wal_flush_lsn() AS lsn'),
    )
    await withClient(this.replica.url, (client) =>
      waitUntil(client, 'pg_last_wal_replay_lsn() >= $1', [rows[0].lsn]),
    )
  }

  /** The replica gets the setting too, so that it holds after a promotion. */
  async setSynchronous(synchronous: boolean): Promise<void> {
    this.#requirePrimary()
    const names = synchronous ? REPLICA : ''
    for (const { url } of [this.replica, this.primary].filter(({ server }) => server)) {
      await withClient(url, async (client) => {
        await client.query(`ALTER SYSTEM SET synchronous_standby_names = '${names}'`)
        await client.query('SELECT pg_reload_conf()')
        await waitUntil(client, "current_setting('synchronous_standby_names') = $1", [names])
      })
      // Commits obey the setting only once the checkpointer process has read it. A checkpoint on a new connection
      // ensures that: the server signals all its processes before it accepts the connection, and the checkpointer
      // reloads its settings before it starts a checkpoint.
      await withClient(url, (client) => client.query('CHECKPOINT'))
    }
  }

  async #start(node: Node): Promise<void> {
    node.server = await this.#host.start(node.name, node.port)
  }

  #requirePrimary(): void {
    if (!this.primary.server)
      throw refusal('The primary is down', 'Call restartPrimary() or failOver() first.')
  }

  #requireReplica(): void {
    if (!this.replica.server) throw refusal('There is no replica', 'Call addReplica() first.')
  }
}
