// Kafka's classic group protocol. The coordinator passes on what members say without reading it.
import type { Exchange } from '../client/client.ts'
import { WireReader, WireWriter } from '../protocol/wire.ts'

const PROTOCOL_TYPE = 'onceward'
/** Workers of two releases meet in a rolling upgrade, so a change in what members say needs a new name. */
const PROTOCOL = 'slots-1'

export interface Identity {
  readonly group: string
  readonly generation: number
  readonly memberId: string
}

/** What a member tells the leader. */
export interface Wish {
  /** How many slots it knows of. */
  readonly slots: number
  readonly owned: readonly number[]
}

export interface JoinReply {
  readonly errorCode: number
  readonly generation: number
  readonly memberId: string
  /** Empty except for the leader. */
  readonly members: ReadonlyMap<string, Wish>
}

const asBytes = (value: unknown): Buffer => Buffer.from(JSON.stringify(value))

function identified({ group, generation, memberId }: Identity): WireWriter {
  return new WireWriter().string(group).int32(generation).string(memberId)
}

function opened(bytes: Buffer): { wire: WireReader; errorCode: number } {
  const wire = new WireReader(bytes)
  wire.int32() // throttle time
  return { wire, errorCode: wire.int16() }
}

export function joinGroup({ group, memberId }: Identity, timeoutMs: number, wish: Wish): Exchange<JoinReply> {
  const out = new WireWriter().string(group)
  out.int32(timeoutMs).int32(timeoutMs) // for a session, and for a rebalance
  out.string(memberId).string(PROTOCOL_TYPE)
  out.structs([PROTOCOL], (name) => out.string(name).bytes(asBytes(wish)))
  const decode = (bytes: Buffer): JoinReply => {
    const { wire, errorCode } = opened(bytes)
    const generation = wire.int32()
    wire.string() // protocol
    wire.string() // leader
    const id = wire.string()
    const members = wire.structs((): [string, Wish] => [
      wire.string(),
      JSON.parse(wire.raw(wire.int32()).toString()),
    ])
    return { errorCode, generation, memberId: id, members: new Map(members) }
  }
  return { apiName: 'JoinGroup', apiKey: 11, apiVersion: 4, body: out.finish(), decode }
}

export function syncGroup(
  identity: Identity,
  assignments: ReadonlyMap<string, readonly number[]>,
): Exchange<{ errorCode: number; slots: number[] }> {
  const out = identified(identity)
  out.structs([...assignments], ([member, slots]) => out.string(member).bytes(asBytes(slots)))
  const decode = (bytes: Buffer): { errorCode: number; slots: number[] } => {
    const { wire, errorCode } = opened(bytes)
    return { errorCode, slots: JSON.parse(wire.raw(wire.int32()).toString() || '[]') }
  }
  return { apiName: 'SyncGroup', apiKey: 14, apiVersion: 2, body: out.finish(), decode }
}

export function heartbeat(identity: Identity): Exchange<{ errorCode: number }> {
  return {
    apiName: 'Heartbeat',
    apiKey: 12,
    apiVersion: 2,
    body: identified(identity).finish(),
    decode: opened,
  }
}

export function leaveGroup({ group, memberId }: Identity): Exchange<{ errorCode: number }> {
  const body = new WireWriter().string(group).string(memberId).finish()
  return { apiName: 'LeaveGroup', apiKey: 13, apiVersion: 2, body, decode: opened }
}
