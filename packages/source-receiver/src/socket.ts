import { connect } from 'node:net'
import { type Decoder, OncewardError, type Source, text } from '@onceward/core'
import { checkChoice, checkInteger, checkOptions, invalidOption, messageOf } from '@onceward/core/internal'
import { LineSplitter } from './line-splitter.ts'
import { MiB } from './log/options.ts'
import { pushSource } from './push/push-source.ts'
import { type BuiltInContext, commonSettings, type PushOptions } from './push/receiver-settings.ts'
import { BadInput } from './push/records.ts'

/** The options of `socket()`. */
export interface SocketOptions<V> extends PushOptions {
  /** The server to connect to. */
  readonly host: string
  /** The server's TCP port. */
  readonly port: number
  /** Decodes each line. Default `text()`. */
  readonly value?: Decoder<V>
  /** The log and the offsets are stored under it, so several sockets need one each. Default `'socket'`. */
  readonly name?: string
  /** A longer line is a bad record. Default 1 MiB. */
  readonly maxLineBytes?: number
  /** What a last line with no line feed is, when the server closes the connection. Default `'bad-record'`. */
  readonly onUnfinishedLine?: 'bad-record' | 'accept'
}

type Peer = Required<Pick<SocketOptions<unknown>, 'host' | 'port' | 'maxLineBytes' | 'onUnfinishedLine'>>

const CONNECT_TIMEOUT_MS = 10_000
const KEEP_ALIVE_MS = 30_000
const READ_BYTES = 64 * 1024

const INTAKE = {
  guarantee: 'at-most-once',
  note: 'A socket has no acknowledgements, so lines are lost in a crash before they are logged',
} as const

/**
 * The lines that a TCP server sends, as Spark's `socketTextStream`. It reconnects. Empty lines are skipped.
 *
 * @example
 * ```ts
 * import { socket } from '@onceward/source-receiver'
 *
 * const words = app.from(socket({ host: 'localhost', port: 9999 })).flatMap((line) => line.split(' '))
 * ```
 */
export function socket<V = string>(options: SocketOptions<V>): Source<V> {
  checkOptions('socket()', options, [
    'host',
    'port',
    'value',
    'name',
    'maxLineBytes',
    'onUnfinishedLine',
    'maxLogBytes',
    'retry',
  ])
  const { host, name = 'socket', value = text() as Decoder<V>, onUnfinishedLine = 'bad-record' } = options
  if (typeof host !== 'string' || !host) throw invalidOption('host', 'a host name or an address', host)
  const peer: Peer = {
    host,
    port: checkInteger('port', options.port, 1, 65_535),
    maxLineBytes: checkInteger('maxLineBytes', options.maxLineBytes ?? MiB, 1, 16 * MiB),
    onUnfinishedLine: checkChoice('onUnfinishedLine', onUnfinishedLine, ['bad-record', 'accept']),
  }
  const receive = (context: BuiltInContext): Promise<void> => readLines(peer, context)
  return pushSource({ ...commonSettings({ ...options, name }), intake: INTAKE, receive }, value)
}

/**
 * Reads lines for the length of one connection. It always ends by throwing, which makes the supervisor
 * reconnect.
 */
async function readLines(peer: Peer, { signal, write, ready, logger }: BuiltInContext): Promise<void> {
  const { host, port } = peer
  const splitter = new LineSplitter(peer.maxLineBytes)
  const buffer = Buffer.alloc(READ_BYTES)
  // With `onread`, Node keeps no buffer of its own. So no complete line waits unseen in this process while
  // reading is paused.
  const callback = (length: number): boolean => {
    const lines = splitter.split(buffer.subarray(0, length))
    if (lines.length > 0) void write(lines)
    void ready().then(() => connection.resume())
    return false
  }
  const connection = connect({ host, port, timeout: CONNECT_TIMEOUT_MS, onread: { buffer, callback } })
  connection.on('timeout', () => connection.destroy(new Error(`no answer within ${CONNECT_TIMEOUT_MS} ms`)))
  connection.on('connect', () => {
    connection.setTimeout(0).setKeepAlive(true, KEEP_ALIVE_MS)
    logger.info({ host, port }, `Connected to ${host}:${port}`)
  })
  signal.addEventListener('abort', () => connection.destroy())
  const cause = await new Promise<Error | undefined>((resolve) => {
    connection.on('error', resolve).on('close', () => resolve(undefined))
  })

  const rest = splitter.rest()
  if (rest && signal.aborted) {
    logger.warn({ host, port }, `A line that ${host}:${port} was still sending is dropped.`)
  } else if (rest) {
    const isTaken = rest instanceof BadInput || (!cause && peer.onUnfinishedLine === 'accept')
    void write([
      isTaken ? rest : new BadInput(rest, 'a line that had no line feed when the connection ended'),
    ])
  }
  const reason = cause ? `cannot be read: ${messageOf(cause)}` : 'closed the connection'
  throw new OncewardError('SOURCE_UNAVAILABLE', `${host}:${port} ${reason}`, { cause })
}
