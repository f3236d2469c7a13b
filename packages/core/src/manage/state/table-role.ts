import { SHUFFLE } from '../../graph/share.ts'
import type { StoredTable } from '../../ports/management.ts'
import { refused } from '../common/change.ts'

/**
 * What a row of a state table is, which decides how a command may change it.
 *
 * - `value`: a user's value, perhaps with an expiry, a timeout or a score.
 * - `timers`: the times of a key's timers on one clock.
 * - `window`: the result of one key in one tumbling or hopping window.
 * - `entries`: a list of users' values, each with the operator's own fields, such as a session's bounds.
 * - `total`: the sum of a key's panes, which another table holds.
 * - `collection`: a map or a list of `process()`.
 */
export type TableRole = 'value' | 'timers' | 'window' | 'entries' | 'total' | 'collection'

export const TIMER_PARTS = ['event-timers', 'wall-timers']

const VALUE_KINDS = [
  'aggregate',
  'dedupe',
  'joinTable',
  'mapWithState',
  'process',
  'runningTop',
  'updateStateByKey',
]

/** Refuses the tables that hold no user's data, and any kind that is not known here. */
export function roleOf({ name, kind, parameters }: StoredTable): TableRole {
  const [operator, part] = name.split('/')
  if (parameters.collection !== undefined) return 'collection'
  if (part === 'panes') {
    throw refused(
      `The rows of '${name}' must add up to the totals in '${operator}'`,
      `Delete the key from '${operator}', which deletes its panes too.`,
    )
  }
  if (part !== undefined && TIMER_PARTS.includes(part)) return 'timers'
  if (part === undefined && name !== SHUFFLE) {
    if (VALUE_KINDS.includes(kind)) return 'value'
    if (kind === 'eventWindow') return String(parameters.window).startsWith('session') ? 'entries' : 'window'
    if (parameters.inverse !== undefined) return 'total'
    if (kind === 'intervalJoin' || parameters.slide !== undefined) return 'entries'
  }
  throw refused(
    `'${name}' records the pipeline's progress, and holds no key's state`,
    'To start an operator afresh, use `onceward state drop`. To start all of them afresh, use `onceward reset`.',
  )
}
