import type { Finding } from '../../ports/check.ts'
import { locate } from '../../shared/errors.ts'

/** The store's own check gives the reason, so those that depend on it need not repeat it. */
export class StoreOutOfReach extends Error {}

const KINDS: Readonly<Record<string, Finding['check']>> = {
  INPUT_NOT_FOUND: 'existence',
  TABLE_MISMATCH: 'existence',
  INPUT_LOST: 'retention',
  INPUT_REWRITTEN: 'state',
  INCOMPATIBLE_STATE: 'state',
  INVALID_PIPELINE: 'state',
  ACCESS_DENIED: 'permissions',
  UNSUPPORTED: 'version',
  SCHEMA_TOO_NEW: 'version',
}

/** For a `check` that goes on after an error. */
export function findingOf(subject: string, thrown: unknown): Finding {
  if (thrown instanceof StoreOutOfReach) {
    const message = 'Not checked in full, since the store could not be read'
    return { subject, check: 'connection', level: 'skipped', message, remedy: 'Mend the store first.' }
  }
  const {
    code,
    reason,
    where,
    remedy = 'Check that the server is up, and the address that it is given.',
  } = locate(thrown)
  const place = where.partition === undefined ? '' : `Partition ${where.partition}: `
  return { subject, check: KINDS[code] ?? 'connection', level: 'error', message: `${place}${reason}`, remedy }
}
