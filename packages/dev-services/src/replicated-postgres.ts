import { checkChoice, checkFlag, checkOptions } from '@onceward/core/internal'
import { LoopbackProxy } from './loopback-proxy.ts'
import { freePorts } from './ports.ts'
import { PostgresHost } from './postgres-host.ts'
import { PostgresPair } from './postgres-pair.ts'

/** The options of `startReplicatedPostgres()`. */
export interface ReplicatedPostgresOptions {
  /** Whether a commit waits until the replica has it. Default false. */
  readonly synchronous?: boolean
}

/** A PostgreSQL primary and a streaming replica behind a proxy, on loopback ports and with temporary data. */
export interface ReplicatedPostgres {
  /** The proxy's address, which never changes. It has the superuser's password. */
  readonly databaseUrl: string
  /** The primary's own address. It trades places with `replicaUrl` at each failover. */
  readonly primaryUrl: string
  /** The replica's own address. */
  readonly replicaUrl: string
  /** Kills the primary if it still runs, promotes the replica, and leads new connections to it. */
  failOver(): Promise<void>
  /** Copies the primary into a new replica after `failOver`, and ends any stall. Synchronous commits wait for it. */
  addReplica(): Promise<void>
  /** Ends the primary's processes with SIGKILL. What a stall has kept from the replica is not delivered. */
  killPrimary(): Promise<void>
  /** Starts the primary again after `killPrimary`, on the same port and data. */
  restartPrimary(): Promise<void>
  /** Changes whether a commit waits until the replica has it. The choice outlasts failovers. */
  setSynchronous(synchronous: boolean): Promise<void>
  /** Lets nothing pass between the two servers, which stay connected. */
  stallReplication(): void
  /** Lets replication continue after a stall. */
  resumeReplication(): void
  /** Resolves once the replica shows all that the primary had committed at the call. */
  waitForReplica(): Promise<void>
  /** Makes new connections wait at the proxy. Open ones go on. */
  holdConnections(): void
  /** Lets the waiting connections through, to the server that the proxy points to now. */
  releaseConnections(): void
  /** Leads new connections to that server. Open ones stay where they are. */
  routeConnections(to: 'primary' | 'replica'): void
  /** Ends both servers and the proxy, and deletes their data. */
  stop(): Promise<void>
}

/**
 * Starts a primary and a replica, to test what a failover does. The proxy and the link between the servers run in
 * this process, so nothing passes while it blocks.
 */
export async function startReplicatedPostgres(
  options: ReplicatedPostgresOptions = {},
): Promise<ReplicatedPostgres> {
  checkOptions('startReplicatedPostgres()', options, ['synchronous'])
  checkFlag('synchronous', options.synchronous)
  return PostgresHost.open(async (host) => {
    const [port] = (await freePorts(1)) as [number]
    const pair = await PostgresPair.start(host)
    const proxy = new LoopbackProxy(pair.primary.port)
    const postgres = controls(host, pair, proxy, host.urlOf(port))
    try {
      await proxy.listen(port)
      if (options.synchronous) await pair.setSynchronous(true)
      return postgres
    } catch (error) {
      await postgres.stop()
      throw error
    }
  })
}

function controls(
  host: PostgresHost,
  pair: PostgresPair,
  proxy: LoopbackProxy,
  databaseUrl: string,
): ReplicatedPostgres {
  // Changes to the servers run one after the other, so that `stop` leaves none half started.
  let lastChange: Promise<void> = Promise.resolve()
  const inTurn = (change: () => Promise<void>): Promise<void> => {
    const done = lastChange.then(change)
    lastChange = done.catch(() => {})
    return done
  }
  return {
    databaseUrl,
    get primaryUrl() {
      return pair.primary.url
    },
    get replicaUrl() {
      return pair.replica.url
    },
    failOver: () =>
      inTurn(async () => {
        await pair.promote()
        proxy.targetPort = pair.primary.port
      }),
    addReplica: () => inTurn(() => pair.addReplica()),
    killPrimary: () => inTurn(() => pair.killPrimary()),
    restartPrimary: () => inTurn(() => pair.restartPrimary()),
    async setSynchronous(synchronous) {
      checkFlag('The argument of setSynchronous()', synchronous ?? null)
      await inTurn(() => pair.setSynchronous(synchronous))
    },
    stallReplication: () => pair.link.stall(),
    resumeReplication: () => pair.link.release(),
    waitForReplica: () => lastChange.then(() => pair.waitForReplica()),
    holdConnections: () => proxy.hold(),
    releaseConnections: () => proxy.release(),
    routeConnections(to) {
      proxy.targetPort =
        pair[checkChoice('The argument of routeConnections()', to, ['primary', 'replica'])].port
    },
    stop() {
      // End any stall first. A replica that is still starting cannot finish without the primary's log.
      pair.link.release()
      return inTurn(() => {
        proxy.close()
        pair.link.close()
        return host.close()
      })
    },
  }
}
