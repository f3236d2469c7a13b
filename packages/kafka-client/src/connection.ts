import type { Socket } from 'node:net'
import type { ConnectionOptions } from 'node:tls'
import { type Duration, OncewardError } from '@onceward/core'
import { checkDuration, checkFunction, invalidOption } from '@onceward/core/internal'
import type { KafkaConfig } from 'kafkajs'
import { checkSasl, type KafkaSasl, loginOf } from './sasl.ts'

/** How to reach a Kafka cluster. */
export interface KafkaConnectionOptions {
  /** `host:port` of one or more brokers, as a list or joined by commas. `undefined` is refused at the start. */
  readonly brokers: string | readonly string[] | undefined
  /** `true` for TLS with Node's trusted certificates, or the options of `tls.connect()`. Default `false`. */
  readonly ssl?: boolean | ConnectionOptions
  /** How to log in. By default there is no login. */
  readonly sasl?: KafkaSasl
  /** The name that the brokers' logs and quotas know this client by. Default `'onceward'`. */
  readonly clientId?: string
  /** How long opening a connection may take. Default `'10s'`. */
  readonly connectionTimeout?: Duration
  /** How long a request may take, with any connecting and login that it needs. Default `'30s'`. */
  readonly requestTimeout?: Duration
  /** How long before a login expires it is renewed, though never in its first half. Default `'10s'`. */
  readonly reauthenticationThreshold?: Duration
  /** Opens each socket, for a proxy or a tunnel. It must apply `ssl`, and call `onConnect`. */
  readonly socketFactory?: (target: {
    host: string
    port: number
    ssl: ConnectionOptions
    onConnect: () => void
  }) => Socket
}

/** The names in `KafkaConnectionOptions`, for `checkOptions`. */
export const CONNECTION_OPTIONS = [
  'brokers',
  'ssl',
  'sasl',
  'clientId',
  'connectionTimeout',
  'requestTimeout',
  'reauthenticationThreshold',
  'socketFactory',
] as const

export interface Address {
  readonly host: string
  readonly port: number
}

/** Checked connection options. */
export interface Connection extends Pick<KafkaConfig, 'ssl' | 'sasl' | 'socketFactory'> {
  readonly seeds: readonly Address[]
  readonly clientId: string
  readonly connectionTimeoutMs: number
  readonly requestTimeoutMs: number
  readonly reauthenticationThresholdMs: number
}

/** A timer of about 25 days or more overflows, and fires at once. This limit stays well below that. */
const LONGEST_WAIT_MS = 86_400_000

/**
 * Checks the options without any I/O, and returns a function that gives the connection. Only that function
 * refuses missing brokers and credentials, so a test can import a pipeline without setting them.
 */
export function checkConnection(options: KafkaConnectionOptions): () => Connection {
  const { brokers, ssl, sasl, socketFactory, clientId = 'onceward' } = options
  if (brokers) seedsOf(brokers)
  // The value is not shown, since it may be a key.
  if (ssl !== undefined && typeof ssl !== 'boolean' && !isPlainObject(ssl))
    throw new OncewardError('INVALID_OPTION', 'ssl must be true, false or the options of tls.connect()')
  if (sasl !== undefined) checkSasl(sasl)
  if (socketFactory !== undefined) checkFunction('socketFactory', socketFactory)
  if (typeof clientId !== 'string') throw invalidOption('clientId', 'text', clientId)
  const times = {
    connectionTimeoutMs: checkWait('connectionTimeout', options.connectionTimeout ?? '10s'),
    requestTimeoutMs: checkWait('requestTimeout', options.requestTimeout ?? '30s'),
    reauthenticationThresholdMs: checkWait(
      'reauthenticationThreshold',
      options.reauthenticationThreshold ?? '10s',
    ),
  }
  return () => ({
    seeds: seedsOf(brokers),
    ssl,
    sasl: sasl && loginOf(sasl),
    socketFactory,
    clientId,
    ...times,
  })
}

/**
 * Checks a duration that a timer will be set to, and returns its milliseconds. kafkajs takes these options as
 * plain numbers, so a number gets an error that shows how to write it.
 */
export function checkWait(option: string, value: unknown): number {
  if (typeof value === 'number' && Number.isInteger(value) && value > 0)
    throw invalidOption(option, `a duration with its unit, such as '${value}ms'`, value)
  const ms = checkDuration(option, value)
  if (ms > LONGEST_WAIT_MS) throw invalidOption(option, "at most '1d'", value)
  return ms
}

function seedsOf(brokers: KafkaConnectionOptions['brokers']): Address[] {
  const list = typeof brokers === 'string' ? brokers.split(',') : brokers
  if (!brokers || !Array.isArray(list) || list.length === 0)
    throw invalidOption('brokers', "'host:port' or a list of them", brokers)
  return list.map((broker) => {
    const [, bracketed, plain, port] = /^\s*(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d{1,5})\s*$/i.exec(broker) ?? []
    // The value is not shown, since a URL put here may hold a password.
    if (!port || Number(port) > 65_535)
      throw new OncewardError('INVALID_OPTION', "Each broker must be 'host:port'")
    return { host: bracketed ?? (plain as string), port: Number(port) }
  })
}

const isPlainObject = (value: unknown): boolean => Object.prototype.toString.call(value) === '[object Object]'
