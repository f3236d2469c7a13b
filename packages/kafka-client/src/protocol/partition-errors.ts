import { firstError, type Reply } from './error-codes.ts'
import { WireReader } from './wire.ts'

/** Reads a reply that is only an error code for each partition of each topic. */
export function decodePartitionErrors(bytes: Buffer): Reply {
  const wire = new WireReader(bytes)
  wire.int32() // throttle time
  const codes = wire.structs(() => {
    wire.string() // topic
    return wire.structs(() => {
      wire.int32() // partition
      return wire.int16()
    })
  })
  return firstError(codes.flat())
}
