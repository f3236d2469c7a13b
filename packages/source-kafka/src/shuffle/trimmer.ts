import type { Logger } from '@onceward/core'
import type { Position } from '@onceward/core/connector'
import { BackgroundSender } from '../client/background-sender.ts'
import type { Client } from '../client/client.ts'
import { unavailable } from '../client/failures.ts'
import { refusal } from '../client/refusal.ts'
import type { Connection } from '../connection.ts'
import { deleteRecordsRequest } from '../protocol/admin.ts'
import { CODE } from '../protocol/error-codes.ts'
import { parseFingerprint } from '../reading/fingerprint.ts'
import { Topic } from '../writing/topic.ts'

/** Deletes what the store has moved past. */
export function trimmer(connection: Connection, topic: string, logger: Logger): BackgroundSender {
  return new BackgroundSender(connection, {
    everyMs: 10_000,
    lastChanceMs: 0,
    open: (client) => (positions) => trim(client, new Topic(client, topic), positions),
    warn: (reason) => logger.warn({ topic }, `The topic ${topic} cannot be trimmed, so it grows: ${reason}`),
  })
}

async function trim(client: Client, topic: Topic, positions: readonly Position[]): Promise<void> {
  // The next read starts at the last record read, to check that it is still the same.
  const cuts = positions.map(({ partition, offset, fingerprint }) => ({
    partition,
    offset: parseFingerprint(fingerprint).record?.offset ?? offset,
  }))
  await topic.refresh()
  for (const [leader, led] of topic.byLeader(cuts)) {
    if (!leader) throw unavailable('A partition has no leader')
    const reply = await client.send(leader, deleteRecordsRequest(topic.name, led))
    if (reply.errorCode !== CODE.none) throw refusal(client, 'DeleteRecords', reply)
  }
}
