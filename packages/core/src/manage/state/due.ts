// An operator finds a row only by its key or by its `due`. So a value that a command sets needs the `due` that its
// operator would have given it. Where that cannot be known, the command is refused.
import { isDeepStrictEqual } from 'node:util'
import type { StoredState } from '../../ports/state.ts'
import { messageOf } from '../../shared/errors.ts'
import type { TableSpec } from '../../state/common/table-spec.ts'
import { decodeKey } from '../../state/encoding/state-key.ts'
import { withoutCodec } from '../../state/inspect/inspected-state.ts'
import { refused } from '../common/change.ts'
import { showTime } from './show.ts'
import type { TableRole } from './table-role.ts'

interface Replacement {
  readonly spec: TableSpec<unknown>
  readonly stored: StoredState | undefined
  readonly value: unknown
  readonly now: number
  /**
   * For event timers. A timer that is behind the watermark is due at the watermark, so that its output cannot reopen a
   * closed window.
   */
  readonly watermark: number | undefined
}

interface Schedule {
  readonly due: number | undefined
  /** What will next happen to the row, for the preview. */
  readonly note?: string
}

/** Checks that the operator can work with the value, and says when its row is due. */
export function scheduleOf(role: TableRole, replacement: Replacement): Schedule {
  const { spec, stored, value } = replacement
  const { name } = spec.signature
  if (role === 'value') return ofValue(replacement)
  if (role === 'timers') return ofTimers(value, replacement.watermark)
  if (role === 'collection') {
    throw refused(
      `A command cannot set the ${spec.signature.parameters.collection} of a key in '${name}'`,
      'Send input that changes it, or delete it with `onceward state delete`.',
    )
  }
  if (role === 'total') {
    throw refused(
      `A total in '${name}' is the sum of its panes, so a difference would stay after they have left the window`,
      'Use `onceward state delete`, which deletes the key with its panes.',
    )
  }
  if (!stored) {
    throw refused(
      `'${name}' holds nothing for this key. Only input can open a window or enter a join, since its time may have passed`,
      'Take the key from `onceward state list`.',
    )
  }
  if (role === 'window') return ofWindow(spec, stored)
  checkEntries(value, withoutCodec(stored.bytes) as readonly object[])
  // If entries were left out, this may be too early. That is harmless: the operator then works out the right time.
  return { due: stored.due }
}

function ofValue({ spec, stored, value, now }: Replacement): Schedule {
  const { signature, traits, ttlMs } = spec
  const { kind } = signature
  if (kind === 'dedupe' && value !== true)
    throw refused('The state of a key in dedupe() is always true', 'Set true, or delete the key.')
  if (value === null && (kind === 'joinTable' || kind === 'runningTop'))
    throw refused(`In ${kind}(), null stands for no value`, 'Use `onceward state delete`.')

  if (kind === 'runningTop') {
    try {
      return { due: traits.dueOf?.(value, now), note: 'The ranking is next emitted when there is input.' }
    } catch (error) {
      throw refused(`The value has no score: ${messageOf(error)}`, 'Give one that `by` can rank.')
    }
  }
  if (ttlMs !== undefined) {
    // An expiry that has passed would delete the new value at once.
    const due = stored?.due !== undefined && stored.due > now ? stored.due : now + ttlMs
    return { due, note: `It expires at ${showTime(due)}.` }
  }
  if (!traits.dueOf) return { due: undefined }
  const due = stored?.due ?? traits.dueOf(value, now)
  return { due, note: `With no further input, it times out at ${showTime(due)}.` }
}

function ofTimers(times: unknown, watermark = Number.NEGATIVE_INFINITY): Schedule {
  const isLater = (time: number, index: number, all: readonly number[]): boolean =>
    Number.isFinite(time) && time > (all[index - 1] ?? Number.NEGATIVE_INFINITY)
  if (!Array.isArray(times) || times.length === 0 || !times.every(isLater)) {
    throw refused(
      "A key's timers must be a list of rising times, in milliseconds since 1970",
      'To leave it with none, use `onceward state delete`.',
    )
  }
  return {
    due: Math.max(times[0], watermark),
    note: `The first fires at ${showTime(times[0])}, or at once if that has passed.`,
  }
}

function ofWindow({ signature: { parameters } }: TableSpec<unknown>, { key, due }: StoredState): Schedule {
  const [, start] = decodeKey(key) as [unknown, number]
  // The parameter is stored as, for example, `hopping 60000ms every 10000ms`.
  const end = start + Number.parseInt(String(parameters.window).split(' ')[1] ?? '', 10)
  const note =
    parameters.emit === 'close' && due === end
      ? `The window is emitted when the watermark reaches ${showTime(end)}.`
      : 'The window has been emitted, and is emitted again only if it gets another item.'
  return { due, note }
}

/** Allows only changes of `value`. An entry's other fields decide when it is due, and record what has been emitted. */
function checkEntries(entries: unknown, stored: readonly object[]): void {
  const fieldsOf = (entry: object): object => ({ ...entry, value: null })
  let next = 0
  const isStored = (entry: { readonly value?: unknown } | null): boolean => {
    if (typeof entry !== 'object' || entry === null || !('value' in entry)) return false
    const fields = fieldsOf(entry)
    next = stored.findIndex((old, index) => index >= next && isDeepStrictEqual(fieldsOf(old), fields)) + 1
    return next > 0
  }
  if (Array.isArray(entries) && entries.length > 0 && entries.every(isStored)) return
  throw refused(
    'The value must be the list that `onceward state get` shows, with only `value` fields changed or entries left out',
    'To leave out all of them, use `onceward state delete`.',
  )
}
