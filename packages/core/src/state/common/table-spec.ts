import type { ClaimedTable, OperatorSignature, StoredState, TableForm } from '../../ports/state.ts'
import type { Duration } from '../../shared/duration.ts'
import { abbreviate, messageOf, OncewardError } from '../../shared/errors.ts'
import { checkDuration, checkFunction, checkInteger, checkName } from '../../shared/option-checks.ts'
import {
  copyOf,
  type Encoded,
  type StateCodec,
  type ValueCodec,
  valueCodec,
} from '../encoding/state-codec.ts'

/** How an operator's state is stored, and how it changes shape. */
export interface StateOptions<State> {
  /** By default, plain data, `bigint`, `Date`, `Map`, `Set` and bytes are stored, and the rest is refused. */
  readonly codec?: StateCodec<State>
  /** Raise it when the state's shape changes, and give `migrate`. Default 1. */
  readonly version?: number
  /** Converts the state of any earlier version, key by key as it is loaded. */
  migrate?(old: unknown, fromVersion: number): State
}

/** The options of an operator whose state can expire. */
export interface ExpiringStateOptions<State> extends StateOptions<State> {
  /**
   * A key's state is deleted once the key has had no input for this long. By default, never. A new value applies
   * to a key from its next input.
   */
  readonly ttl?: Duration
}

export const STATE_OPTIONS = ['codec', 'version', 'migrate'] as const
export const EXPIRING_STATE_OPTIONS = [...STATE_OPTIONS, 'ttl'] as const

export interface TableTraits {
  /** Default `keys`. */
  readonly layout?: TableForm['layout']
  /** The clock on which a due cell makes a batch run. Without one, the operator watches `due` itself. */
  readonly clock?: 'batch' | 'event'
  /** Keys are tuples that start with the user's key, which alone is hashed. */
  readonly composite?: boolean
  /** Every row has a due time. */
  readonly alwaysDue?: boolean
  /** Values are lists of `{ value }`, and the user's codec and migration apply to each of those. */
  readonly nested?: boolean
  /** The operator takes `ttl`, so `due` is the time at which a key expires. */
  readonly expires?: boolean
  /** The `due` of a value that a command sets at the time `now`, where only the operator can tell. */
  dueOf?(value: unknown, now: number): number
}

type Entries = readonly { readonly value: unknown }[]

/** One table of an operator's state: its identity in the store, and how its values are encoded. */
export class TableSpec<Value> {
  readonly signature: OperatorSignature
  readonly traits: TableTraits
  readonly ttlMs: number | undefined
  readonly #userCodec: ValueCodec<unknown>
  readonly #codec: ValueCodec<unknown>
  readonly #migrate: ((old: unknown, fromVersion: number) => unknown) | undefined

  /** `parameters` are the settings under which stored state would mean something else. */
  constructor(
    {
      name,
      kind,
      part,
      parameters = {},
    }: { name: string; kind: string; part?: string; parameters?: OperatorSignature['parameters'] },
    options: ExpiringStateOptions<unknown> = {},
    traits: TableTraits = {},
  ) {
    const { codec, version = 1, migrate, ttl } = options
    checkName(`The name of ${kind}()`, name)
    checkInteger('version', version, 1, 32_767)
    if (migrate !== undefined) checkFunction('migrate', migrate)
    if (codec !== undefined)
      for (const method of ['encode', 'decode'] as const) checkFunction(`codec.${method}`, codec?.[method])

    this.signature = {
      name: part ? `${name}/${part}` : name,
      kind,
      parameters,
      version,
      migrates: migrate !== undefined,
    }
    this.ttlMs = traits.expires && ttl !== undefined ? checkDuration('ttl', ttl) : undefined
    this.traits = traits
    this.#userCodec = valueCodec(codec)
    this.#codec = traits.nested && codec ? nestedCodec(this.#userCodec) : this.#userCodec
    this.#migrate =
      migrate && traits.nested ? (old, from) => mapEntries(old, (value) => migrate(value, from)) : migrate
  }

  /** The table as a claim registers it. */
  get claimed(): ClaimedTable {
    const { layout = 'keys', composite = false, expires = false } = this.traits
    return { ...this.signature, form: { layout, composite, expires }, hasTtl: this.ttlMs !== undefined }
  }

  encode(value: Value, key: string): Encoded {
    return this.#storing(key, () => this.#codec.encode(value))
  }

  decode(encoded: Encoded, key: string): Value {
    return this.#loading(key, () => this.#codec.decode(encoded) as Value)
  }

  /** A copy of a cell's value that later changes do not reach. */
  copy(value: Value, key: string): Value {
    return typeof value === 'object' ? this.#storing(key, () => copyOf(value, this.#codec) as Value) : value
  }

  /** The same for one of the user's values in a nested table. */
  copyEntry<Entry>(value: Entry, key: string): Entry {
    return this.#storing(key, () => copyOf(value, this.#userCodec) as Entry)
  }

  /** A stored row in today's version. */
  adopt({ key, bytes, version }: StoredState): Encoded {
    return this.#loading(key, () => {
      const encoded = this.#codec.adopt(bytes)
      if (version === this.signature.version) return encoded
      if (!this.#migrate)
        throw new Error(`it has version ${version}, and the operator has no migrate function`)
      return this.#codec.encode(this.#migrate(this.#codec.decode(encoded), version))
    })
  }

  #loading<T>(key: string, work: () => T): T {
    try {
      return work()
    } catch (cause) {
      throw new OncewardError('INCOMPATIBLE_STATE', `Stored state cannot be read: ${messageOf(cause)}`, {
        operator: this.signature.name,
        key,
        remedy: 'Use the codec that wrote it, and a migrate function that takes every earlier version.',
        cause,
      })
    }
  }

  #storing<T>(key: string, work: () => T): T {
    try {
      return work()
    } catch (cause) {
      throw new OncewardError('BAD_RESULT', `State cannot be stored: ${abbreviate(messageOf(cause))}`, {
        operator: this.signature.name,
        key,
        remedy: 'Keep plain data, bigint, Date, Map, Set or bytes in state, or give the operator a codec.',
        cause,
      })
    }
  }
}

/** A list that has overflowed is only a note of that, and holds no value of the user's. */
function mapEntries(entries: unknown, change: (value: unknown) => unknown): unknown {
  if (!Array.isArray(entries)) return entries
  return (entries as Entries).map((entry) => ({ ...entry, value: change(entry.value) }))
}

function nestedCodec(inner: ValueCodec<unknown>): ValueCodec<unknown> {
  const outer = valueCodec<unknown>(undefined)
  return {
    adopt: outer.adopt,
    encode: (entries) => outer.encode(mapEntries(entries, inner.encode)),
    decode: (encoded) => mapEntries(outer.decode(encoded), (value) => inner.decode(value as Encoded)),
  }
}
