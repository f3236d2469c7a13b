// Reads stored state as docs/state-format.md describes it. It imports nothing from the product.
import { inflateRawSync } from 'node:zlib'

/** An SQL expression for one table's segments, so that they can be read in the same snapshot as anything else. */
export const segmentsSql = (table, schema = 'onceward') => `(
  SELECT coalesce(json_agg(json_build_object(
    'data', encode(data, 'base64'), 'indexBytes', index_bytes, 'exclusions', exclusions
  ) ORDER BY run), '[]')
  FROM ${schema}.state_segments
  WHERE tree = 'keys' AND operator_id IN (SELECT id FROM ${schema}.operators WHERE name = '${table}')
)`

function contentOf(page) {
  const body = page.subarray(0, -5)
  return page.at(-5) === 1 ? inflateRawSync(body) : body
}

class Bytes {
  at = 0

  constructor(bytes) {
    this.bytes = bytes
  }

  number() {
    const byte = this.bytes[this.at++]
    return byte < 128 ? byte : byte - 128 + 128 * this.number()
  }

  take(length) {
    this.at += length
    return this.bytes.subarray(this.at - length, this.at)
  }
}

function* entriesOf({ data, indexBytes }) {
  const segment = new Bytes(Buffer.from(data, 'base64'))
  const index = new Bytes(contentOf(segment.bytes.subarray(-indexBytes)))
  const [_version, blocks, _pages] = [index.number(), index.number(), index.number()]
  for (let block = 0; block < blocks; block++) index.take(index.number())
  for (let left = blocks; left > 0; left--) {
    const block = new Bytes(contentOf(segment.take(index.number())))
    const end = block.bytes.length - 2 - 2 * block.bytes.readUInt16LE(block.bytes.length - 2)
    for (let key = Buffer.alloc(0); block.at < end; ) {
      const [shared, rest, tag] = [block.number(), block.number(), block.number()]
      key = Buffer.concat([key.subarray(0, shared), block.take(rest)])
      if (tag & 2) block.take(8)
      if (tag & 4) block.number()
      const value = block.take(Math.floor(tag / 8))
      yield { key, value: tag & 1 ? undefined : value }
    }
  }
}

/** Kafka's murmur2, without the sign bit. */
function hashOf(bytes) {
  const mix = (value) => Math.imul(value, 0x5bd1e995)
  const whole = bytes.length - (bytes.length % 4)
  let hash = 0x9747b28c ^ bytes.length
  for (let at = 0; at < whole; at += 4) {
    const word = mix(bytes.readInt32LE(at))
    hash = mix(hash) ^ mix(word ^ (word >>> 24))
  }
  if (whole < bytes.length) hash = mix(hash ^ bytes.readUIntLE(whole, bytes.length - whole))
  hash = mix(hash ^ (hash >>> 13))
  return (hash ^ (hash >>> 15)) & 0x7fffffff
}

/** The values as text, by key. It takes the result of `segmentsSql`, for a table whose keys are text or numbers. */
export function stateIn(segments) {
  const state = new Map()
  for (const segment of segments) {
    const exclusions = JSON.parse(segment.exclusions)
    for (const { key: json, value } of entriesOf(segment)) {
      const key = JSON.parse(json)
      const isExcluded = ({ modulus, remainders, before }) =>
        remainders.includes(hashOf(Buffer.from(String(key))) % modulus) &&
        (before === undefined || json.toString('latin1') < before)
      if (exclusions.some(isExcluded)) continue
      if (value) state.set(key, String(value))
      else state.delete(key)
    }
  }
  return state
}
