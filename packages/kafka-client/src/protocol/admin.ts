import type { ApiRequest } from './api-request.ts'
import { firstError, type Reply } from './error-codes.ts'
import { WireReader, WireWriter } from './wire.ts'

const TIMEOUT_MS = 10_000
const RESOURCE_TYPE = { topic: 2, broker: 4 } as const

/** The settings of a topic to create. Any that is left out gets the cluster's default. */
export interface NewTopic {
  readonly partitions?: number
  readonly replicationFactor?: number
  readonly config?: Readonly<Record<string, string | number | boolean>>
}

export interface ReplyWithMessage extends Reply {
  readonly message: string
}

export interface Configs extends Reply {
  readonly values: ReadonlyMap<string, string>
}

export function createTopicRequest(
  topic: string,
  { partitions = -1, replicationFactor = -1, config = {} }: NewTopic,
): ApiRequest<ReplyWithMessage> {
  const out = new WireWriter().int32(1).string(topic).int32(partitions).int16(replicationFactor)
  out.int32(0) // the cluster places the replicas
  out.structs(Object.entries(config), ([name, value]) => out.string(name).string(String(value)))
  out.int32(TIMEOUT_MS).int8(0) // not only a validation
  const decode = (bytes: Buffer): ReplyWithMessage => {
    const wire = new WireReader(bytes)
    wire.raw(8) // throttle time, one topic
    wire.string() // its name
    return { errorCode: wire.int16(), message: wire.string() }
  }
  return { apiName: 'CreateTopics', apiKey: 19, apiVersion: 4, body: out.finish(), decode }
}

export function describeConfigsRequest(
  kind: keyof typeof RESOURCE_TYPE,
  name: string,
  keys: readonly string[],
): ApiRequest<Configs> {
  const out = new WireWriter().int32(1).int8(RESOURCE_TYPE[kind]).string(name)
  out.structs(keys, (key) => out.string(key)).int8(0) // no synonyms
  const decode = (bytes: Buffer): Configs => {
    const wire = new WireReader(bytes)
    wire.raw(8) // throttle time, one resource
    const errorCode = wire.int16()
    wire.string() // error message
    wire.int8() // resource type
    wire.string() // resource name
    const values = wire.structs(() => {
      const entry = [wire.string(), wire.string()] as const
      wire.raw(7) // read-only, source, sensitive, no synonyms
      return entry
    })
    return { errorCode, values: new Map(values) }
  }
  return { apiName: 'DescribeConfigs', apiKey: 32, apiVersion: 2, body: out.finish(), decode }
}

/** Deletes the records before each offset. */
export function deleteRecordsRequest(
  topic: string,
  cuts: readonly { readonly partition: number; readonly offset: bigint }[],
): ApiRequest<Reply> {
  const out = new WireWriter().int32(1).string(topic)
  out.structs(cuts, ({ partition, offset }) => out.int32(partition).int64(offset)).int32(TIMEOUT_MS)
  const decode = (bytes: Buffer): Reply => {
    const wire = new WireReader(bytes)
    wire.raw(8) // throttle time, one topic
    wire.string() // its name
    return firstError(
      wire.structs(() => {
        wire.raw(12) // partition, low watermark
        return wire.int16()
      }),
    )
  }
  return { apiName: 'DeleteRecords', apiKey: 21, apiVersion: 1, body: out.finish(), decode }
}
