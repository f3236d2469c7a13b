// A receipt tells the next relay which outbox entries the last delivery held, by listing their tokens.
//
// It must be committed together with the messages. Besides messages, a Kafka transaction can commit only the
// offsets of a consumer group. So the receipt is the metadata of one offset, in a group that has no other use.
// Each delivery replaces the receipt of the one before.
//
// A relay finds one of three states:
// - There is a receipt. The entries that it lists were delivered, and the others in the outbox were not.
// - There is none, and the oldest entry is younger than the time for which Kafka keeps offsets. Nothing in the
//   outbox was delivered.
// - There is none, and the oldest entry is about that old or older. A receipt may have expired, so the relay
//   stops.
//
// Invariant: an entry is sent only if it is certain that it was not delivered before.
import { OncewardError } from '@onceward/core'
import type { Coordinator } from '../client/coordinator.ts'
import { describeConfigsRequest } from '../protocol/admin.ts'
import { fetchOffsetsRequest, type GroupOffset } from '../protocol/group-offsets.ts'

const VERSION = 'v1'
const RETENTION = 'offsets.retention.minutes'
const DEFAULT_RETENTION_MINUTES = 7 * 24 * 60
/** A receipt is taken to be possibly expired a little early, since the clocks of the machines may differ. */
const TRUSTED_SHARE_OF_RETENTION = 0.9

/** A delivery has at most 100 tokens. They take 3,702 of the 4,096 characters that Kafka allows for metadata. */
export function receiptFor(topic: string, tokens: readonly string[]): GroupOffset {
  return { topic, partition: 0, offset: 0n, metadata: [VERSION, ...tokens].join() }
}

/** The tokens of the last delivery, or `undefined` if Kafka has no receipt. */
export async function readReceipt(group: Coordinator, topic: string): Promise<string[] | undefined> {
  const { offsets } = await group.send(fetchOffsetsRequest(group.id, 'stable', { topic, partition: 0 }))
  const [receipt] = offsets
  if (!receipt?.metadata) return receipt && []
  const [version, ...tokens] = receipt.metadata.split(',')
  if (version === VERSION) return tokens
  throw new OncewardError('INCOMPATIBLE_STATE', `The group ${group.id} holds a receipt in an unknown form`, {
    topic,
    remedy: 'Run the newer code that wrote it.',
  })
}

/** For a relay that found no receipt: throws if the oldest entry is so old that its receipt may have expired. */
export async function refuseIfReceiptExpired(
  group: Coordinator,
  { topic, packedAt }: { readonly topic: string; readonly packedAt: number },
): Promise<void> {
  const waitedMinutes = Math.floor((Date.now() - packedAt) / 60_000)
  if (waitedMinutes < 1 || waitedMinutes < TRUSTED_SHARE_OF_RETENTION * (await retentionMinutes(group)))
    return
  throw new OncewardError(
    'OUTPUT_REFUSED',
    `Messages have been in the outbox for ${waitedMinutes} minutes, and Kafka no longer knows whether it got them`,
    {
      topic,
      remedy: `Look at the end of the topic, then follow "An expired receipt" in docs/kafka-output.md for the group ${group.id}.`,
    },
  )
}

async function retentionMinutes(coordinator: Coordinator): Promise<number> {
  try {
    const { values } = await coordinator.send((node) =>
      describeConfigsRequest('broker', String(node), [RETENTION]),
    )
    return Number(values.get(RETENTION)) || DEFAULT_RETENTION_MINUTES
  } catch (error) {
    if ((error as OncewardError).code === 'ACCESS_DENIED') return DEFAULT_RETENTION_MINUTES
    throw error
  }
}
