import type { Long } from 'protobufjs'
import { asBoolean, asBytes, asDouble, asFloat, asInteger, asText } from '../values/checks.ts'

/** Converts between protobufjs's values and ours. */
export interface Scalar {
  /** Types of one family can stand for each other in a reader schema. */
  readonly family: string
  decode(raw: never): unknown
  encode(value: unknown): unknown
  /** Takes a decoded value of the same family, or throws if it does not fit. */
  adopt(value: unknown): unknown
}

const same = (value: unknown): unknown => value

const plain = (family: string, encode: Scalar['encode']): Scalar => ({
  family,
  decode: same,
  encode,
  adopt: same,
})

function integer32(signed: boolean): Scalar {
  const encode = (value: unknown): number => Number(asInteger(value, 32, signed))
  return { family: 'integer', decode: same, encode, adopt: encode }
}

const integer64 = (signed: boolean): Scalar => ({
  family: 'integer',
  decode: ({ low, high }: Long) => (BigInt(signed ? high : high >>> 0) << 32n) | BigInt(low >>> 0),
  encode(value) {
    const integer = asInteger(value, 64, signed)
    return { low: Number(BigInt.asIntN(32, integer)), high: Number(BigInt.asIntN(32, integer >> 32n)) }
  },
  adopt: (value) => asInteger(value, 64, signed),
})

const SCALARS: Readonly<Record<string, Scalar>> = {
  int32: integer32(true),
  sint32: integer32(true),
  sfixed32: integer32(true),
  uint32: integer32(false),
  fixed32: integer32(false),
  int64: integer64(true),
  sint64: integer64(true),
  sfixed64: integer64(true),
  uint64: integer64(false),
  fixed64: integer64(false),
  float: plain('float', asFloat),
  double: plain('double', asDouble),
  bool: plain('bool', asBoolean),
  string: plain('string', asText),
  // protobufjs gives a view into the shared buffer.
  bytes: { ...plain('bytes', asBytes), decode: (raw: Uint8Array) => Buffer.from(raw) },
}

export const scalarOf = (type: string): Scalar => SCALARS[type] as Scalar
