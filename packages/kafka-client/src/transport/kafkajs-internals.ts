// The only module that reaches below the public API of kafkajs, which is why its version is pinned.
// kafkajs connects, encrypts, authenticates and frames. This module lends that out for raw requests.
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
      // Its check polls every 100 ms on each connection. The caller sets a timer per request instead.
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
    // Two first fetches at once would otherwise each open the same connection.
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

/** Always a copy. kafkajs adds a function to it, which would keep the options from reaching another thread. */
function loginFor(sasl: NonNullable<Connection['sasl']>): NonNullable<Connection['sasl']> {
  if (sasl.mechanism !== 'oauthbearer' || 'authenticationProvider' in sasl) return { ...sasl }
  // Kafka turns a token down with a reply that has text and no error code, which kafkajs takes for a yes.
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
 * With a session shorter than the threshold, as a token near its end gives, kafkajs would log in again for
 * every request. Kafka allows that once a second.
 */
function paceRenewals(connection: InternalConnection, renewBeforeMs: number): void {
  Object.defineProperty(connection, 'reauthenticationThreshold', {
    get: () => Math.min(renewBeforeMs, Math.floor(connection.sessionLifetime.toNumber() / 2)),
  })
}

/** After a first login has passed, this is no fault of the options, and a new connection mends it. */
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

/** After a whole frame, kafkajs keeps an empty view, which would hold on to all of it. */
function dropFrames(connection: InternalConnection): void {
  const processData = connection.processData.bind(connection)
  connection.processData = (frame) => {
    processData(frame)
    connection.chunks = []
  }
}

/** Hands kafkajs whole frames, which it then does not copy again. */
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
