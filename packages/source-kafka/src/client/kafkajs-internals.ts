// The only module that reaches below the public API of kafkajs, which is why its version is pinned.
// kafkajs connects, encrypts, authenticates and frames. This module lends that out for raw requests.
import { createRequire } from 'node:module'
import type { Socket } from 'node:net'
import kafkajs, { type Broker } from 'kafkajs'
import type { Address, Connection } from '../options.ts'
import { FrameAssembler } from './frame-assembler.ts'
import { openSocket } from './open-socket.ts'

interface InternalConnection {
  readonly socket: Socket
  chunks: Buffer[]
  processData(chunk: Buffer): void
  readonly requestQueue: { readonly pending: unknown[]; scheduleCheckPendingRequests(): void }
}

interface InternalPool {
  readonly pool: InternalConnection[]
  getConnection(index: number): Promise<unknown>
  send(exchange: object): Promise<{ payload: Buffer }>
}

interface GroupRequests extends Pick<Broker, 'offsetCommit'> {
  findGroupCoordinator(request: { groupId: string; coordinatorType: 0 }): Promise<{ coordinator: Address }>
}

interface InternalBroker extends GroupRequests, Pick<Broker, 'connect'> {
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

export interface BrokerLink extends GroupRequests {
  supports(apiKey: number, apiVersion: number): boolean
  /** Resolves with the bytes after the correlation id. Fetches travel on a socket of their own. */
  send(request: RawRequest): Promise<Buffer>
}

/** Opens links to brokers, and can cut them all at once. */
export class Dialer {
  readonly #cluster: InternalCluster
  readonly #sockets = new Set<Socket>()
  readonly #hasUsersSockets: boolean
  #closed = false

  constructor({ config }: Connection) {
    this.#hasUsersSockets = config.socketFactory !== undefined
    const createSocket = config.socketFactory ?? openSocket
    const client = new kafkajs.Kafka({
      ...config,
      brokers: [],
      clientId: config.clientId ?? 'onceward',
      connectionTimeout: config.connectionTimeout ?? 10_000,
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
      if (this.#hasUsersSockets) assembleFrames(connection)
    }
    const broker = this.#cluster.brokerPool.createBroker({ connectionPool, logger: this.#cluster.rootLogger })
    await broker.connect()
    // Two first fetches at once would otherwise each open the same connection.
    await connectionPool.getConnection(FETCH_CONNECTION)
    return {
      findGroupCoordinator: (request) => broker.findGroupCoordinator(request),
      offsetCommit: (request) => broker.offsetCommit(request),
      supports(apiKey, apiVersion) {
        const range = broker.versions[apiKey]
        return range !== undefined && range.minVersion <= apiVersion && apiVersion <= range.maxVersion
      },
      async send({ body, ...api }) {
        const { payload } = await connectionPool.send({
          request: { ...api, encode: () => new Encoder().writeBuffer(body) },
          response: { decode: (bytes: Buffer) => ({ payload: bytes }), parse: (decoded: unknown) => decoded },
        })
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
