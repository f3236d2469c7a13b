import { parse, stringify } from './tagged-json.ts'

/** Turns state into bytes and back. Bring one for state that holds class instances. */
export interface StateCodec<State> {
  /** Text is stored as UTF-8. */
  encode(state: State): string | Uint8Array
  /** Takes what `encode` gave, under any `version` that is still stored. */
  decode(bytes: Buffer): State
}

export type Encoded = string | Uint8Array

/** A codec as the engine uses it: it decodes what it encoded without a detour through bytes. */
export interface ValueCodec<Value> {
  encode(value: Value): Encoded
  decode(encoded: Encoded): Value
  /** Stored bytes in the form that `encode` gives. */
  adopt(stored: Buffer): Encoded
}

export function valueCodec<Value>(codec: StateCodec<Value> | undefined): ValueCodec<Value> {
  if (codec === undefined) {
    return {
      encode: (value) => stringify(value),
      decode: (encoded) => parse(encoded as string) as Value,
      adopt: (stored) => stored.toString(),
    }
  }
  // Copies all round: a codec may reuse its buffer, and a pooled Buffer keeps its whole pool alive.
  return {
    encode: (value) => new Uint8Array(Buffer.from(codec.encode(value) as Uint8Array)),
    adopt: (stored) => new Uint8Array(stored),
    decode: (encoded) => codec.decode(Buffer.from(encoded as Uint8Array)),
  }
}

/** A copy that later changes to `value` do not reach. */
export function copyOf<Value>(value: Value, codec: ValueCodec<Value>): Value {
  return typeof value === 'object' && value !== null ? codec.decode(codec.encode(value)) : value
}
