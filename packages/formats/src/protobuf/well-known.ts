import type { Type } from 'protobufjs'
import type { Fields } from '../values/checks.ts'
import { asDecimal, decodedText, digitsOf, unitsFromBytes, unitsToBytes } from '../values/decimals.ts'
import { asTime, formatTime, splitSeconds } from '../values/times.ts'
import { nameOf } from './schema.ts'

/** A message that, as a field of another, stands for a single value. */
interface WellKnown {
  decode(message: never): unknown
  encode(value: unknown): Fields
}

const timestamp: WellKnown = {
  decode({ seconds, nanos }: { seconds: bigint; nanos: number }) {
    if (nanos < 0 || nanos >= 1e9) throw new Error('a timestamp whose nanos are out of range')
    return `${formatTime(seconds * 1_000_000_000n + BigInt(nanos), 9).replace(/(000){1,2}$/, '')}Z`
  },
  encode(value) {
    const [seconds, nanos] = splitSeconds(asTime(value, 9, 'zoned'), 9)
    return { seconds, nanos }
  },
}

const decimal: WellKnown = {
  decode: ({ value, scale }: { value: Buffer; scale: number }) =>
    decodedText({ units: value.length === 0 ? 0n : unitsFromBytes(value), scale }),
  encode(value) {
    const { units, scale } = asDecimal(value)
    return { value: unitsToBytes(units), precision: digitsOf(units), scale }
  },
}

const wrapper: WellKnown = { decode: ({ value }: Fields) => value, encode: (value) => ({ value }) }

export function wellKnownOf(type: Type): WellKnown | undefined {
  const name = nameOf(type)
  if (name === 'google.protobuf.Timestamp') return timestamp
  if (name === 'confluent.type.Decimal') return decimal
  return /^google\.protobuf\.(Double|Float|U?Int(32|64)|Bool|String|Bytes)Value$/.test(name)
    ? wrapper
    : undefined
}
