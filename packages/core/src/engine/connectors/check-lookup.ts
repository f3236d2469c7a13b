import type { Find } from '../../ports/lookup.ts'
import { counted } from '../../shared/counted.ts'
import { brokenContract } from './broken-contract.ts'

/** Rows are matched to keys by position, so one that is left out would give later keys the wrong rows. */
export function checkedFind(name: string, find: Find<unknown, unknown>): Find<unknown, unknown> {
  if (typeof find !== 'function') {
    throw brokenContract(name, "The lookup's open() gave no function", 'Resolve with (keys) => rows.')
  }
  return async (keys) => {
    // Counted first, since a lookup may take its keys out of the list as it goes.
    const wanted = keys.length
    const rows = await find(keys)
    if (rows?.length === wanted) return rows
    throw brokenContract(
      name,
      `The lookup gave ${Array.isArray(rows) ? counted(rows.length, 'row') : 'no list'} for ${counted(wanted, 'key')}`,
      'Give one row for each key, in the order of the keys, with undefined where there is none.',
    )
  }
}
