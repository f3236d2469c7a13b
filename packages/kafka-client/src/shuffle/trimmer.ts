import type { Logger } from '@onceward/core'
import type { Position } from '@onceward/core/connector'
import { BackgroundSender } from '../client/background-sender.ts'
import type { Client } from '../client/client.ts'
import { requestError } from '../client/request-error.ts'
import type { Connection } from '../connection.ts'
import { OutputTopic } from '../producer/output-topic.ts'
import { deleteRecordsRequest } from '../protocol/admin.ts'
import { CODE } from '../protocol/error-codes.ts'
import { sourceUnavailable } from '../protocol/source-errors.ts'
import { parseFingerprint } from '../records/fingerprint.ts'

/** Deletes the records of the shuffle topic that lie before the committed positions. */
export function trimmer(connection: Connection, topic: string, logger: Logger): BackgroundSender {
  return new BackgroundSender(connection, {
    everyMs: 10_000,
    flushTimeoutMs: 0,
    open: (client) => (positions) => trim(client, new OutputTopic(client, topic), positions),
    warn: (reason) => logger.warn({ topic }, `The topic ${topic} cannot be trimmed, so it grows: ${reason}`),
  })
}

async function trim(client: Client, topic: OutputTopic, positions: readonly Position[]): Promise<void> {
  // The last record read is kept, because the next read fetches it again to check that it has not changed.
  const cuts = positions.map(({ partition, offset, fingerprint }) => ({
    partition,
    offset: parseFingerprint(fingerprint).record?.offset ?? offset,
  }))
  await topic.refresh()
  for (const [leader, led] of topic.byLeader(cuts)) {
    if (!leader) throw sourceUnavailable('A partition has no leader')
    const reply = await client.send(leader, deleteRecordsRequest(topic.name, led))
    if (reply.errorCode !== CODE.none) throw requestError(client, 'DeleteRecords', reply)
  }
}
