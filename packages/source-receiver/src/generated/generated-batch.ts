import { createHash } from 'node:crypto'
import { OncewardError } from '@onceward/core'
import { invalidOption, messageOf, stringifyTagged } from '@onceward/core/internal'
import { NO_HEADERS, payloadOf, type Row } from '../rows/row-format.ts'

/**
 * The items of one batch. It takes one offset more than it has items, so that an empty batch has a range too.
 */
export interface GeneratedBatch extends Row {
  /**
   * A hash of these items and all earlier ones. It is stored as the fingerprint, so it must not depend on the
   * format of rows.
   */
  readonly digest: string
}

export function batchOf(option: string, items: unknown, before?: GeneratedBatch): GeneratedBatch {
  if (!Array.isArray(items)) throw invalidOption(option, 'a list', items)
  const records = Array.from(items, (item) => {
    try {
      return { timestamp: -1, key: null, value: Buffer.from(stringifyTagged(item)), headers: NO_HEADERS }
    } catch (cause) {
      throw new OncewardError('INVALID_OPTION', `${option} must hold plain values: ${messageOf(cause)}`, {
        cause,
      })
    }
  })
  const from = before?.until ?? 0n
  const hash = createHash('sha256').update(before?.digest ?? '')
  for (const { value } of records) hash.update('\n').update(value)
  return {
    from,
    until: from + BigInt(items.length + 1),
    payload: payloadOf(records, [...records.keys()]),
    digest: hash.digest('base64url'),
  }
}
