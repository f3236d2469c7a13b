import type { Address } from '../connection.ts'
import type { ApiRequest } from './api-request.ts'
import type { Reply } from './error-codes.ts'
import { WireReader, WireWriter } from './wire.ts'

export type CoordinatorKind = 'group' | 'transaction'

export interface CoordinatorLocation extends Reply, Address {
  readonly nodeId: number
}

export function findCoordinatorRequest(kind: CoordinatorKind, id: string): ApiRequest<CoordinatorLocation> {
  const body = new WireWriter()
    .string(id)
    .int8(kind === 'group' ? 0 : 1)
    .finish()
  return { apiName: 'FindCoordinator', apiKey: 10, apiVersion: 2, body, decode }
}

function decode(bytes: Buffer): CoordinatorLocation {
  const wire = new WireReader(bytes)
  wire.int32() // throttle time
  const errorCode = wire.int16()
  wire.string() // error message
  return { errorCode, nodeId: wire.int32(), host: wire.string(), port: wire.int32() }
}
