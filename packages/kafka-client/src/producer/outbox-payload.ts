import { OncewardError } from '@onceward/core'
import { WireReader, WireWriter } from '../protocol/wire.ts'
import type { Compression } from './compress.ts'
import type { MessageList, PackedBatch } from './message-list.ts'

/**
 * What one outbox entry holds: finished record batches for one topic. It is stored, so a change to its encoding
 * needs a new `VERSION`.
 */
export interface OutboxPayload {
  readonly topic: string
  /** When it was packed, in milliseconds since 1970. It cannot have been delivered any earlier. */
  readonly packedAt: number
  readonly batches: readonly PackedBatch[]
}

const VERSION = 1
/** A new payload is started once one holds this much, which bounds the memory of a delivery. */
const PAYLOAD_BYTES = 2 * 1024 * 1024

/** Encodes the messages as the payloads of outbox entries. */
export async function packPayloads(
  topic: string,
  messages: MessageList,
  compression: Compression,
): Promise<Buffer[]> {
  const payloads: PackedBatch[][] = []
  let size = Number.POSITIVE_INFINITY
  for (const batch of await messages.batches(compression)) {
    if (size >= PAYLOAD_BYTES) {
      payloads.push([])
      size = 0
    }
    payloads.at(-1)?.push(batch)
    size += batch.bytes.length
  }
  return payloads.map((batches) => {
    const out = new WireWriter().int8(VERSION).string(topic).int64(BigInt(Date.now()))
    return out
      .structs(batches, ({ partition, plainBytes, bytes }) =>
        out.int32(partition).int32(plainBytes).bytes(bytes),
      )
      .finish()
  })
}

export function parsePayload(payload: Buffer): OutboxPayload {
  const wire = new WireReader(payload)
  if (wire.int8() !== VERSION) {
    throw new OncewardError(
      'INCOMPATIBLE_STATE',
      'The outbox holds an entry in a form that this output does not know',
      {
        remedy: 'Run the code that wrote it until the outbox is empty.',
      },
    )
  }
  return {
    topic: wire.string(),
    packedAt: Number(wire.int64()),
    batches: wire.structs(() => ({
      partition: wire.int32(),
      plainBytes: wire.int32(),
      bytes: wire.raw(wire.int32()),
    })),
  }
}
