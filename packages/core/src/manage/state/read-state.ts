import type { Graph } from '../../graph/graph.ts'
import type { InspectedState, StoredTable, StoreView } from '../../ports/management.ts'
import type { OperatorSignature } from '../../ports/state.ts'
import { messageOf, OncewardError } from '../../shared/errors.ts'
import { checkInteger, checkOptions, invalidOption, suggestName } from '../../shared/option-checks.ts'
import type { TableSpec } from '../../state/common/table-spec.ts'
import { decodeKey, encodeKey, type Key } from '../../state/encoding/state-key.ts'
import { valueOfState, withoutCodec } from '../../state/inspect/inspected-state.ts'
import { checkSignatures } from '../../store-rules/signatures.ts'
import type { Managed } from '../common/managed.ts'

/** One table of stored state. An operator's further tables are named `operator/part`. */
export interface StateSummary {
  /** As the operator was named in the code that stored it. */
  readonly name: string
  /** The kind of operator, such as `aggregate`. */
  readonly kind: string
  /** Settings under which the state would mean something else, such as a window's size. */
  readonly parameters: Readonly<Record<string, string | number>>
  /** The operator's `version`. */
  readonly version: number
  /** How many keys have state. */
  readonly keys: number
  /** Why the pipeline's code cannot take it over, or null if it can. */
  readonly conflict: string | null
}

/** The state of one key. */
export interface StateEntry {
  /** As `keyBy` gave it. */
  readonly key: Key
  /** As the operator would get it. Where the code has no such operator, it is read as JSON, or left as bytes. */
  readonly value: unknown
  /** The version that it was stored with. */
  readonly version: number
  /** Its next timer or expiry, or its negated score in a running top. */
  readonly due: number | null
}

/** Which page of keys to list. */
export interface StateListOptions {
  /** Default 100, and 10,000 at most. */
  readonly limit?: number | undefined
  /** The `next` of the page before. */
  readonly after?: string | undefined
}

/** Keys in the order of their JSON. */
export interface StatePage {
  /** At most `limit`. */
  readonly entries: readonly StateEntry[]
  /** The `after` of the next page, or null on the last. */
  readonly next: string | null
}

export function conflictOf(graph: Graph, table: OperatorSignature): string | null {
  try {
    checkSignatures([table], graph.signatures)
    return null
  } catch (error) {
    return messageOf(error)
  }
}

export function stateTables(managed: Managed): Promise<StateSummary[]> {
  return managed.read(async (found) => {
    const view = managed.existing(found)
    const summaries: StateSummary[] = []
    for (const table of await view.stateTables()) {
      const { name, kind, parameters, version, isEmpty } = table
      const conflict = isEmpty ? null : conflictOf(managed.graph, table)
      summaries.push({ name, kind, parameters, version, keys: await view.countState(name), conflict })
    }
    return summaries
  })
}

/** Encodes a key as the store has it, or refuses it. */
export function checkKey(key: Key): string {
  try {
    return encodeKey(key)
  } catch {
    throw invalidOption('The key', 'text, a number, a Date, bytes, or a list or object of those', key)
  }
}

export async function getState(managed: Managed, name: string, key: Key): Promise<StateEntry | null> {
  const encoded = checkKey(key)
  return managed.read(async (found) => {
    const view = managed.existing(found)
    const read = await readerOf(managed, view, name)
    const row = await view.stateOf(name, encoded)
    return row ? read(row) : null
  })
}

export async function listState(
  managed: Managed,
  name: string,
  options: StateListOptions = {},
): Promise<StatePage> {
  checkOptions('state.list()', options, ['limit', 'after'])
  const { limit = 100, after = '' } = options
  checkInteger('limit', limit, 1, 10_000)
  if (typeof after !== 'string' || !/^[\w-]*$/.test(after))
    throw invalidOption('after', 'the next of a page', after)
  return managed.read(async (found) => {
    const view = managed.existing(found)
    const read = await readerOf(managed, view, name)
    // A cursor holds a key, and has to pass through shells and URLs.
    const { rows, next } = await view.statePage(name, Buffer.from(after, 'base64url').toString(), limit)
    return {
      entries: rows.map(read),
      next: next === undefined ? null : Buffer.from(next).toString('base64url'),
    }
  })
}

export function unknownState(name: string, known: readonly string[]): OncewardError {
  return new OncewardError('NOT_FOUND', `The store has no state named '${name}'`, {
    remedy: suggestName(String(name), known),
  })
}

/** A stored table, and the code's definition of it, unless the code does not fit it. */
export async function findTable(
  graph: Graph,
  view: StoreView,
  name: string,
): Promise<{ readonly table: StoredTable; readonly spec: TableSpec<unknown> | undefined }> {
  const tables: readonly StoredTable[] = await view.stateTables()
  const table = tables.find((each) => each.name === name)
  if (!table)
    throw unknownState(
      name,
      tables.map((each) => each.name),
    )
  const spec = conflictOf(graph, table)
    ? undefined
    : graph.operators
        .flatMap(({ operator }) => operator.tables ?? [])
        .find(({ signature }) => signature.name === name)
  return { table, spec }
}

async function readerOf(
  { graph }: Managed,
  view: StoreView,
  name: string,
): Promise<(row: InspectedState) => StateEntry> {
  const { spec } = await findTable(graph, view, name)
  return (row) => ({
    key: decodeKey(row.key) as Key,
    value: spec ? valueOfState(spec, row) : withoutCodec(row.bytes),
    version: row.version,
    due: row.due ?? null,
  })
}
