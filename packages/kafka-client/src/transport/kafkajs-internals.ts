// Sends raw requests over the connections of kafkajs.
//
// kafkajs knows how to connect, encrypt, log in and match replies to requests, but its public API cannot send a
// request that was encoded elsewhere. This is the only module that reaches below that API, and the reason why
// the version of kafkajs is pinned. The `Internal...` interfaces list the private members that it relies on:
// check them, and the patches at the end of this file, before changing that version.
//
// A `Dialer` is open until `close()`, and closed for good after that. Every socket is created through its
// socket factory, so closing destroys them all, rejects every pending request, and lets no new socket open.
import { createRequire } from 'node:module'
import type { Socket } from 'node:net'
import kafkajs, { type AuthenticationProviderArgs, type Broker, type Mechanism } from 'kafkajs'
import type { Address, Connection } from '../connection.ts'
import { FrameAssembler } from './frame-assembler.ts'
import { openSocket } from './open-socket.ts'

interface InternalConnection {
  readonly socket: Socket
  readonly sessionLifetime: { toNumber(): number }
  chunks: Buffer[]
  processData(chunk: Buffer): void
  readonly requestQueue: { readonly pending: unknown[]; scheduleCheckPendingRequests(): void }
}

interface InternalPool {
  readonly pool: InternalConnection[]
  getConnection(index: number): Promise<unknown>
  send(request: object): Promise<{ payload: Buffer }>
}

interface InternalBroker extends Pick<Broker, 'connect'> {
  readonly versions: Record<number, { readonly minVersion: number; readonly maxVersion: number } | undefined>
}

interface InternalCluster {
  readonly rootLogger: unknown
  readonly connectionPoolBuilder: { build(address: Address): Promise<InternalPool> }
  readonly brokerPool: { createBroker(options: object): InternalBroker }
}

const require = createRequire(import.meta.url)
const Encoder: new () => { writeBuffer(bytes: Buffer): unknown } = require('kafkajs/src/protocol/encoder')
const protocolErrors: {
  errorCodes: { code: number; type: string; message: string }[]
} = require('kafkajs/src/protocol/error')
const oauthBearer: (
  sasl: object,
) => Mechanism['authenticationProvider'] = require('kafkajs/src/broker/saslAuthenticator/oauthBearer')

/** The index, in kafkajs's pool for one broker, of the connection that it uses for fetches. */
const FETCH_CONNECTION = 1

export function describeErrorCode(code: number): string {
  const known = protocolErrors.errorCodes.find((error) => error.code === code)
  return known ? `${known.type} (${known.message})` : `error code ${code}`
}

export interface RawRequest {
  readonly apiName: string
  readonly apiKey: number
  readonly apiVersion: number
  readonly body: Buffer
}

export interface BrokerLink {
  supports(apiKey: number, apiVersion: number): boolean
  /** Resolves with the bytes after the correlation id. Fetches travel on a socket of their own. */
  send(request: RawRequest): Promise<Buffer>
}

/** Opens links to brokers, and can cut them all at once. */
export class Dialer {
  readonly #cluster: InternalCluster
  readonly #sockets = new Set<Socket>()
  readonly #hasUsersSockets: boolean
  readonly #renewBeforeMs: number
  #closed = false

  constructor(connection: Connection) {
    const { ssl, sasl, clientId, socketFactory } = connection
    this.#hasUsersSockets = socketFactory !== undefined
    this.#renewBeforeMs = connection.reauthenticationThresholdMs
    const createSocket = socketFactory ?? openSocket
    const client = new kafkajs.Kafka({
      brokers: [],
      ssl,
      sasl: sasl && loginFor(sasl),
      clientId,
      connectionTimeout: connection.connectionTimeoutMs,
      // kafkajs would check for timeouts every 100 ms on each connection. `Client` sets a timer per request
      // instead.
      enforceRequestTimeout: false,
      logLevel: kafkajs.logLevel.NOTHING,
      socketFactory: (target) => {
        if (this.#closed) throw new Error('the client is closed')
        const socket = createSocket(target).setNoDelay(true)
        this.#sockets.add(socket.once('close', () => this.#sockets.delete(socket)))
        return socket
      },
    })
    const createCluster = Object.getOwnPropertySymbols(client).find(
      ({ description }) => description === 'private:Kafka:createCluster',
    )
    this.#cluster = Reflect.get(client, createCluster as symbol)({ allowAutoTopicCreation: false })
  }

  async dial(address: Address): Promise<BrokerLink> {
    const connectionPool = await this.#cluster.connectionPoolBuilder.build(address)
    for (const connection of connectionPool.pool) {
      stopIdleTimer(connection)
      dropFrames(connection)
      paceRenewals(connection, this.#renewBeforeMs)
      if (this.#hasUsersSockets) assembleFrames(connection)
    }
    const broker = this.#cluster.brokerPool.createBroker({ connectionPool, logger: this.#cluster.rootLogger })
    await broker.connect()
    // Opened now, because two concurrent first fetches would each try to open it.
    await connectionPool.getConnection(FETCH_CONNECTION)
    return {
      supports(apiKey, apiVersion) {
        const range = broker.versions[apiKey]
        return range !== undefined && range.minVersion <= apiVersion && apiVersion <= range.maxVersion
      },
      async send({ body, ...api }) {
        const { payload } = await connectionPool
          .send({
            request: { ...api, encode: () => new Encoder().writeBuffer(body) },
            response: {
              decode: (bytes: Buffer) => ({ payload: bytes }),
              parse: (decoded: unknown) => decoded,
            },
          })
          .catch(asRefusedRenewal)
        return payload
      },
    }
  }

  /** kafkajs's own disconnect waits for pending requests. An error on the socket rejects them instead. */
  close(): void {
    this.#closed = true
    for (const socket of this.#sockets) socket.destroy(new Error('the client is closed'))
  }
}

/**
 * The SASL options to give to kafkajs. They are a copy, because kafkajs adds a function to them, and options
 * that hold a function cannot be passed to the heartbeat thread.
 */
function loginFor(sasl: NonNullable<Connection['sasl']>): NonNullable<Connection['sasl']> {
  if (sasl.mechanism !== 'oauthbearer' || 'authenticationProvider' in sasl) return { ...sasl }
  // Kafka rejects a token with a reply that has text but no error code. kafkajs would take that for a success.
  const response = {
    decode: (bytes: Buffer) => bytes.subarray(4),
    parse(reply: Buffer): undefined {
      if (reply.length > 0) throw new Error(reply.toString())
    },
  }
  const authenticationProvider = ({ saslAuthenticate, ...rest }: AuthenticationProviderArgs) =>
    oauthBearer(sasl)({ ...rest, saslAuthenticate: ({ request }) => saslAuthenticate({ request, response }) })
  return { mechanism: sasl.mechanism, authenticationProvider }
}

/**
 * Renews a login no earlier than halfway through its session. A token that is about to expire gives a session
 * shorter than the threshold. kafkajs would then log in again for every request, and Kafka allows a renewal
 * only once a second.
 */
function paceRenewals(connection: InternalConnection, renewBeforeMs: number): void {
  Object.defineProperty(connection, 'reauthenticationThreshold', {
    get: () => Math.min(renewBeforeMs, Math.floor(connection.sessionLifetime.toNumber() / 2)),
  })
}

/**
 * When Kafka refuses a renewal, the first login has already succeeded, so the credentials are not at fault. The
 * error is replaced by one that is retried, on a new connection.
 */
function asRefusedRenewal(error: { type?: string }): never {
  throw error.type === 'ILLEGAL_SASL_STATE' ? new Error('the login cannot be renewed so soon') : error
}

/** kafkajs 2.2.4 re-arms a 1 ms timer for ever after the first reply, even with nothing queued. */
function stopIdleTimer({ requestQueue }: InternalConnection): void {
  const schedule = requestQueue.scheduleCheckPendingRequests.bind(requestQueue)
  requestQueue.scheduleCheckPendingRequests = () => {
    if (requestQueue.pending.length > 0) schedule()
  }
}

/** After a whole frame, kafkajs keeps an empty view of it, which would keep all of its memory alive. */
function dropFrames(connection: InternalConnection): void {
  const processData = connection.processData.bind(connection)
  connection.processData = (frame) => {
    processData(frame)
    connection.chunks = []
  }
}

/** Gives kafkajs whole frames from a socket of the user's `socketFactory`, so that it does not copy them again. */
function assembleFrames(connection: InternalConnection): void {
  const deliver = connection.processData.bind(connection)
  let current: { socket: Socket; frames: FrameAssembler } | undefined
  connection.processData = (chunk) => {
    const { socket } = connection
    if (current?.socket !== socket) current = { socket, frames: new FrameAssembler() }
    try {
      current.frames.push(chunk, deliver)
    } catch (error) {
      socket.destroy(error as Error)
    }
  }
}
