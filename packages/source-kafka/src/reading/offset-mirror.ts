import type { Logger } from '@onceward/core'
import type { Connection } from '@onceward/kafka-client/internal'
import { BackgroundSender, Coordinator, plainCommitRequest } from '@onceward/kafka-client/internal'

/** Copies committed offsets to a consumer group, for lag monitors. Nothing reads them back. */
export function offsetMirror(connection: Connection, group: string, logger: Logger): BackgroundSender {
  return new BackgroundSender(connection, {
    everyMs: 1000,
    flushTimeoutMs: 3000,
    open(client) {
      const coordinator = new Coordinator(client, 'group', group)
      return (positions) => {
        const offsets = positions.map((position) => ({ ...position, metadata: '' }))
        return coordinator.send(plainCommitRequest(group, offsets))
      }
    },
    warn: (reason) =>
      logger.warn(
        { group },
        `Offsets cannot be mirrored to the group ${group}, so its lag is stale: ${reason}`,
      ),
  })
}
