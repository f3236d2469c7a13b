import { isDeepStrictEqual } from 'node:util'
import { encodeJson } from '../../shared/encode-json.ts'
import { messageOf, OncewardError } from '../../shared/errors.ts'
import type { TableSpec } from '../../state/common/table-spec.ts'
import { showValue } from './show.ts'

/** A value as the store will hold it, and as the operator will get it back. */
export interface EncodedValue {
  readonly bytes: Buffer
  readonly value: unknown
}

const CODEC_REMEDY =
  'Give it in the form that `onceward state get` shows. If the codec takes only instances of a class, give what it would store, with --encoded.'

/** Runs a value through the operator's codec and back, so that a row is never stored that a worker cannot read. */
export function encodeValue(
  spec: TableSpec<unknown>,
  key: string,
  given: unknown,
  isEncoded: boolean,
): EncodedValue {
  const refuse = (reason: string): OncewardError =>
    new OncewardError('INVALID_OPTION', reason, { operator: spec.signature.name, remedy: CODEC_REMEDY })
  let bytes: Buffer
  let value: unknown
  try {
    bytes = Buffer.from((isEncoded ? given : spec.encode(given, key)) as Uint8Array)
    value = spec.decode(spec.adopt({ key, bytes, version: spec.signature.version, due: undefined }), key)
  } catch (error) {
    throw refuse(`The value does not fit the codec: ${messageOf((error as Error).cause ?? error)}`)
  }
  // A codec that expects an instance may turn a plain object into rubbish without throwing.
  if (value === undefined || !(isEncoded || isAlike(given, value)))
    throw refuse(`The value would be read back as ${showValue(value)}`)
  return { bytes, value }
}

/** Whether a value has survived the codec. An instance equals plain data that matches its fields or its `toJSON`. */
function isAlike(given: unknown, back: unknown): boolean {
  if (isDeepStrictEqual(given, back)) return true
  if (typeof back !== 'object' || back === null) return typeof back === 'bigint' && isSameInteger(given, back)
  if (given instanceof Uint8Array && back instanceof Uint8Array) return Buffer.compare(given, back) === 0
  if (back instanceof Map || back instanceof Set)
    return given instanceof back.constructor && isAlike([...(given as Iterable<unknown>)], [...back])
  if (typeof given === 'object' && given !== null && hasAlikeFields(given, back)) return true
  try {
    return isDeepStrictEqual(JSON.parse(encodeJson(given)), JSON.parse(encodeJson(back)))
  } catch {
    return false
  }
}

const isSameInteger = (given: unknown, back: bigint): boolean =>
  Number.isSafeInteger(given) && BigInt(given as number) === back

function hasAlikeFields(given: object, back: object): boolean {
  const fields = Object.entries(back)
  // With no fields, as with a Date or private ones, there is nothing to compare here.
  return (
    fields.length > 0 &&
    fields.length === Object.keys(given).length &&
    fields.every(([name, field]) => isAlike(Reflect.get(given, name), field))
  )
}
