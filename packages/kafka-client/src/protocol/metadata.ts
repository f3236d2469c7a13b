import type { Address } from '../connection.ts'
import type { ApiRequest } from './api-request.ts'
import { WireReader, WireWriter } from './wire.ts'

export interface TopicMetadata {
  readonly errorCode: number
  readonly name: string
  /** Changes when the topic is recreated. Empty where the broker has no topic ids. */
  readonly id: string
  readonly internal: boolean
  /** The leader's node id by partition; -1 while there is none. */
  readonly leaders: ReadonlyMap<number, number>
  /** How many replicas each partition has. */
  readonly copies: readonly { readonly replicas: number; readonly inSync: number }[]
  /**
   * A bit for each ACL operation that this user may do. `undefined` unless it was requested and the broker
   * reports it.
   */
  readonly operations: number | undefined
}

export interface Metadata {
  readonly brokers: ReadonlyMap<number, Address>
  /** The node id of a broker that can create topics. */
  readonly controller: number
  readonly topics: ReadonlyMap<string, TopicMetadata>
}

/** Version 10 is the first with topic ids, which kafkajs does not read. `undefined` asks for all topics. */
export function metadataRequest(
  names: readonly string[] | undefined,
  apiVersion: 4 | 10,
  { withOperations = false } = {},
): ApiRequest<Metadata> {
  const flexible = apiVersion === 10
  // The first tags belong to the request header, which kafkajs writes in the older form.
  const out = new WireWriter(flexible).noTags()
  out.structs(names, (name) => (flexible ? out.int64(0n).int64(0n) : out).string(name))
  out.int8(0) // never create a topic
  if (flexible) out.int8(0).int8(Number(withOperations)).noTags() // authorized operations: of the cluster, of topics
  return {
    apiName: 'Metadata',
    apiKey: 3,
    apiVersion,
    body: out.finish(),
    decode: (bytes) => decode(bytes, flexible),
  }
}

function decode(bytes: Buffer, flexible: boolean): Metadata {
  const wire = new WireReader(bytes, flexible)
  wire.skipTags()
  wire.int32() // throttle time
  const brokers = wire.structs(() => {
    const broker = [wire.int32(), { host: wire.string(), port: wire.int32() }] as const
    wire.string() // rack
    return broker
  })
  wire.string() // cluster id
  const controller = wire.int32()
  const topics = wire.structs((): TopicMetadata => {
    const errorCode = wire.int16()
    const name = wire.string()
    const id = wire.raw(flexible ? 16 : 0)
    const internal = wire.int8() !== 0
    const copies: TopicMetadata['copies'][number][] = []
    const leaders = wire.structs(() => {
      wire.int16() // error code: a missing leader shows as -1
      const leader = [wire.int32(), wire.int32()] as const
      if (flexible) wire.int32() // leader epoch
      copies.push({ replicas: wire.array(wire.int32).length, inSync: wire.array(wire.int32).length })
      if (flexible) wire.array(wire.int32) // offline replicas
      return leader
    })
    const operations = flexible ? wire.int32() : -1
    return {
      errorCode,
      name,
      id: id.some(Boolean) ? id.toString('base64url') : '',
      internal,
      leaders: new Map(leaders),
      copies,
      operations: operations < 0 ? undefined : operations,
    }
  })
  return {
    brokers: new Map(brokers),
    controller,
    topics: new Map(topics.map((topic) => [topic.name, topic])),
  }
}
