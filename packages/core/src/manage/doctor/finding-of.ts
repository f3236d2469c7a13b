import type { Finding } from '../../ports/check.ts'
import { locate } from '../../shared/errors.ts'

/** A check could not read the store. It is reported as skipped, since the store's own check gives the reason. */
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

/** Turns an error into a finding, so that a check can report it and go on. */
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
