import { type Outbox, SHUFFLE } from '@onceward/core/internal'
import { textArray } from '../connection/binary-array.ts'
import type { Queryable } from '../connection/transaction.ts'
import { outboxOf, removal } from '../sql/outbox.ts'
import type { Scope } from '../sql/scope.ts'
import type { TaskWriter } from './task-writer.ts'

/**
 * The outbox as a relay uses it. Every read that a relay acts on goes through the `TaskWriter`, and so is replicated.
 */
export function leaseOutbox(db: Queryable, scope: Scope, writer: TaskWriter): Outbox {
  const { schema, pipeline } = scope
  const from = `FROM "${schema}".outbox WHERE pipeline = $1`
  return {
    ...outboxOf(db, scope),
    onAddedEarly() {},
    async read(channel, { count, bytes }) {
      const rows = await writer.run<Record<'rank' | 'token' | 'payload', string>>(`relay ${channel}`, {
        tables: `found AS (
          SELECT * FROM (
            SELECT token, payload, row_number() OVER oldest AS rank, sum(length(payload)) OVER oldest AS bytes
            ${from} AND channel = $2 WINDOW oldest AS (ORDER BY id) ORDER BY id LIMIT $3
          ) AS entries
          WHERE rank = 1 OR bytes <= $4
        )`,
        columns: `rank, token, encode(payload, 'base64') AS payload`,
        values: [pipeline, channel, count, bytes],
        purpose: 'authorize',
      })
      return rows
        .sort((a, b) => Number(a.rank) - Number(b.rank))
        .map(({ token, payload }) => ({ token, payload: Buffer.from(payload, 'base64') }))
    },
    async remove(channel, tokens) {
      if (tokens.length === 0) return
      await writer.run(`relay ${channel}`, {
        tables: `${removal(schema)}, found AS (SELECT)`,
        columns: 'true',
        values: [pipeline, channel, textArray(tokens), channel === SHUFFLE],
        purpose: 'record',
      })
    },
    async epochs() {
      const rows = await writer.run<Record<'epoch' | 'newest', string>>('sweep', {
        tables: `found AS (
          SELECT used.epoch, pipelines.epoch AS newest FROM "${schema}".pipelines, (
            SELECT epoch FROM "${schema}".offsets WHERE pipeline = $1 UNION SELECT epoch ${from}
          ) AS used
          WHERE name = $1
        )`,
        columns: 'epoch, newest',
        values: [pipeline],
        purpose: 'authorize',
      })
      return { newest: BigInt(rows[0]?.newest ?? 0), inUse: rows.map(({ epoch }) => BigInt(epoch)) }
    },
  }
}
