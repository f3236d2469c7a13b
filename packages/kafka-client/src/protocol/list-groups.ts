import type { ApiRequest } from './api-request.ts'
import type { Reply } from './error-codes.ts'
import { WireReader, WireWriter } from './wire.ts'

export interface GroupStates extends Reply {
  readonly states: ReadonlyMap<string, string>
}

/**
 * Lists the groups of one coordinator. Unlike DescribeGroups, it works for both the classic and the new
 * consumer protocol.
 */
export function listGroupsRequest(): ApiRequest<GroupStates> {
  const out = new WireWriter(true).noTags()
  out.structs([], () => {}).noTags() // in any state
  return { apiName: 'ListGroups', apiKey: 16, apiVersion: 4, body: out.finish(), decode }
}

function decode(bytes: Buffer): GroupStates {
  const wire = new WireReader(bytes, true)
  wire.skipTags()
  wire.int32() // throttle time
  const errorCode = wire.int16()
  const groups = wire.structs(() => {
    const id = wire.string()
    wire.string() // protocol type
    return [id, wire.string()] as const
  })
  return { errorCode, states: new Map(groups) }
}
