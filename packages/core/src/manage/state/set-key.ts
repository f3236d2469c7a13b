import type { Graph } from '../../graph/graph.ts'
import type { StoredTable } from '../../ports/management.ts'
import type { StoredState } from '../../ports/state.ts'
import { abbreviate } from '../../shared/errors.ts'
import { checkFlag, checkOptions, invalidOption } from '../../shared/option-checks.ts'
import type { TableSpec } from '../../state/common/table-spec.ts'
import { decodeKey, type Key } from '../../state/encoding/state-key.ts'
import { type Change, refused } from '../common/change.ts'
import type { Managed } from '../common/managed.ts'
import { scheduleOf } from './due.ts'
import { encodeValue } from './encode-value.ts'
import { previewEdit } from './preview.ts'
import { checkKey, conflictOf, findTable } from './read-state.ts'
import { showValue } from './show.ts'
import { readRow } from './stored-row.ts'
import { storedWatermark } from './stored-watermark.ts'
import { roleOf } from './table-role.ts'
import { typeChange } from './type-change.ts'

/** The options of `state.set()`. */
export interface StateSetOptions {
  /** The value is the text or the bytes to store, as the operator's codec would give them. Default false. */
  readonly encoded?: boolean | undefined
  /** Allows other types than those stored, such as a number where there was a bigint. Default false. */
  readonly changeType?: boolean | undefined
}

export async function setKey(
  managed: Managed,
  name: string,
  givenKey: Key,
  given: unknown,
  options: StateSetOptions,
): Promise<Change> {
  checkOptions('state.set()', options, ['encoded', 'changeType'])
  const { encoded = false, changeType = false } = options
  checkFlag('encoded', encoded)
  checkFlag('changeType', changeType)
  const key = checkKey(givenKey)
  if (given === undefined) throw invalidOption('The value', 'given', given)
  if (encoded && typeof given !== 'string' && !(given instanceof Uint8Array))
    throw invalidOption('An encoded value', 'text or bytes', given)

  return previewEdit(managed, name, async (view) => {
    const found = await findTable(managed.graph, view, name)
    const role = roleOf(found.table)
    const spec = checkDeployed(managed.graph, found.table, found.spec)
    const { version } = spec.signature
    const stored = await view.stateOf(name, key)
    const { bytes, value } = encodeValue(spec, key, given, encoded)
    const watermark =
      role === 'timers' && spec.traits.clock === 'event' ? await storedWatermark(view) : undefined
    const { due, note } = scheduleOf(role, {
      spec,
      stored,
      value,
      watermark,
      now: managed.settings.clock.now(),
    })
    if (stored?.bytes.equals(bytes) && stored.due === due && stored.version === version)
      return { effects: [], changes: [] }
    if (!changeType) checkTypes(spec, key, value, stored ?? (await view.statePage(name, '', 1)).rows[0])

    const effect = stored
      ? `Change the key ${abbreviate(key)} of '${name}' from ${showValue(readRow(spec, stored).value)} to ${showValue(value)}.`
      : `Add the key ${abbreviate(key)} to '${name}', with ${showValue(value)}.`
    return {
      effects: [note ? `${effect} ${note}` : effect],
      changes: [{ table: name, version, keys: [{ key, value: bytes, due }] }],
    }
  })
}

/** Refuses unless this code matches the stored table, since the workers must be able to read the row that it writes. */
function checkDeployed(
  graph: Graph,
  table: StoredTable,
  spec: TableSpec<unknown> | undefined,
): TableSpec<unknown> {
  if (spec?.signature.version === table.version) return spec
  throw refused(
    conflictOf(graph, table) ??
      `The workers last ran version ${table.version} of '${table.name}', and could not read version ${spec?.signature.version}`,
    'Use the pipeline file that last ran, or run this one first.',
  )
}

/**
 * Refuses a change of type: with 7 in place of 7n, each later record of the key would fail. `model` is the key's stored
 * row, or for a new key the row of any other.
 */
function checkTypes(
  spec: TableSpec<unknown>,
  key: string,
  value: unknown,
  model: StoredState | undefined,
): void {
  if (!model) return
  const old = readRow(spec, model)
  const changes = {
    key: typeChange(decodeKey(model.key), decodeKey(key)),
    value: old.isDecoded ? typeChange(old.value, value) : undefined,
  }
  for (const [part, change] of Object.entries(changes)) {
    if (!change) continue
    throw refused(
      `The type of ${part}${abbreviate(change.path)} is ${change.after}, but under the key ${abbreviate(model.key)} it is ${change.before}`,
      'Write it as `onceward state get` shows it, or add --change-type if the new type is meant.',
    )
  }
}
