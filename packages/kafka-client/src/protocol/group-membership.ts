// The requests of Kafka's classic group protocol. The coordinator passes the members' metadata and assignments
// on without reading them, so Onceward uses its own format for both, in JSON.
import type { ApiRequest } from './api-request.ts'
import { WireReader, WireWriter } from './wire.ts'

const PROTOCOL_TYPE = 'onceward'
/**
 * Workers of two releases share a group during a rolling upgrade, so a change to the JSON needs a new name
 * here.
 */
const PROTOCOL = 'slots-1'

export interface MemberIdentity {
  readonly group: string
  readonly generation: number
  readonly memberId: string
}

/** What a member tells the member that computes the assignment, which Kafka calls the group's leader. */
export interface MemberMetadata {
  /** How many slots the member knows of. */
  readonly slots: number
  readonly owned: readonly number[]
}

export interface JoinReply {
  readonly errorCode: number
  readonly generation: number
  readonly memberId: string
  /** The metadata of all members, by id. Kafka sends it only to the group's leader. */
  readonly members: ReadonlyMap<string, MemberMetadata>
}

const asBytes = (value: unknown): Buffer => Buffer.from(JSON.stringify(value))

function writeIdentity({ group, generation, memberId }: MemberIdentity): WireWriter {
  return new WireWriter().string(group).int32(generation).string(memberId)
}

function readHeader(bytes: Buffer): { wire: WireReader; errorCode: number } {
  const wire = new WireReader(bytes)
  wire.int32() // throttle time
  return { wire, errorCode: wire.int16() }
}

export function joinGroupRequest(
  { group, memberId }: MemberIdentity,
  timeoutMs: number,
  metadata: MemberMetadata,
): ApiRequest<JoinReply> {
  const out = new WireWriter().string(group)
  out.int32(timeoutMs).int32(timeoutMs) // for a session, and for a rebalance
  out.string(memberId).string(PROTOCOL_TYPE)
  out.structs([PROTOCOL], (name) => out.string(name).bytes(asBytes(metadata)))
  const decode = (bytes: Buffer): JoinReply => {
    const { wire, errorCode } = readHeader(bytes)
    const generation = wire.int32()
    wire.string() // protocol
    wire.string() // leader
    const id = wire.string()
    const members = wire.structs((): [string, MemberMetadata] => [
      wire.string(),
      JSON.parse(wire.raw(wire.int32()).toString()),
    ])
    return { errorCode, generation, memberId: id, members: new Map(members) }
  }
  return { apiName: 'JoinGroup', apiKey: 11, apiVersion: 4, body: out.finish(), decode }
}

export function syncGroupRequest(
  identity: MemberIdentity,
  assignments: ReadonlyMap<string, readonly number[]>,
): ApiRequest<{ errorCode: number; slots: number[] }> {
  const out = writeIdentity(identity)
  out.structs([...assignments], ([member, slots]) => out.string(member).bytes(asBytes(slots)))
  const decode = (bytes: Buffer): { errorCode: number; slots: number[] } => {
    const { wire, errorCode } = readHeader(bytes)
    return { errorCode, slots: JSON.parse(wire.raw(wire.int32()).toString() || '[]') }
  }
  return { apiName: 'SyncGroup', apiKey: 14, apiVersion: 2, body: out.finish(), decode }
}

export function heartbeatRequest(identity: MemberIdentity): ApiRequest<{ errorCode: number }> {
  return {
    apiName: 'Heartbeat',
    apiKey: 12,
    apiVersion: 2,
    body: writeIdentity(identity).finish(),
    decode: readHeader,
  }
}

export function leaveGroupRequest({ group, memberId }: MemberIdentity): ApiRequest<{ errorCode: number }> {
  const body = new WireWriter().string(group).string(memberId).finish()
  return { apiName: 'LeaveGroup', apiKey: 13, apiVersion: 2, body, decode: readHeader }
}
