import { createHash } from 'node:crypto'
import { OncewardError } from '@onceward/core'
import { invalidOption, messageOf, stringifyTagged } from '@onceward/core/internal'
import { NO_HEADERS, payloadOf, type Row } from '../rows/row-format.ts'

/** The items of one batch. They take one offset more than they are, so that an empty batch has a range too. */
export interface GeneratedBatch extends Row {
  /** Stands for these items and all before them. It is stored, so it does not depend on the format of rows. */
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
