import { gzipSync } from 'node:zlib'
import { crc32c } from '@node-rs/crc32'
import { OncewardError } from '@onceward/core'
import { Arena } from '@onceward/kafka-client/internal'
import fc from 'fast-check'
import { compressFrameSync } from 'lz4-napi'
import { compressSync } from 'snappy'
import { describe, expect, test } from 'vitest'
import { SliceBuilder } from '../src/reading/slice-builder.ts'

const SEED = Number(process.env.SEED ?? 1)
const RUNS = Number(process.env.FUZZ_RUNS ?? 10_000)
const LIMIT = 1024 * 1024

function varint(value) {
  const bytes = []
  let zigzag = BigInt.asUintN(64, (BigInt(value) << 1n) ^ (BigInt(value) >> 63n))
  for (; zigzag > 127n; zigzag >>= 7n) bytes.push(Number(zigzag & 127n) | 128)
  return Buffer.from([...bytes, Number(zigzag)])
}
const sized = (bytes) => (bytes === null ? varint(-1) : Buffer.concat([varint(bytes.length), bytes]))

/** A frame of one stored block, which needs no compressor. */
function zstdFrame(bytes) {
  const header = Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, 0x38, 0, 0, 0])
  header.writeUIntLE(8 * bytes.length + 1, 6, 3)
  return Buffer.concat([header, bytes])
}
const COMPRESSORS = [(bytes) => bytes, gzipSync, compressSync, compressFrameSync, zstdFrame]

function reseal(batch) {
  if (batch.length >= 21) batch.writeUInt32BE(crc32c(batch.subarray(21)), 17)
  return batch
}

/** Message format 2, written from the specification. */
function encodeBatch(baseOffset, records, codec) {
  const encoded = records.map(({ offset, timestamp, key, value, headers }) => {
    const fields = headers.flatMap((header) => [sized(header.name), sized(header.value)])
    const position = [Buffer.of(0), varint(timestamp - 1e12), varint(offset - baseOffset)]
    return sized(Buffer.concat([...position, sized(key), sized(value), varint(headers.length), ...fields]))
  })
  const batch = Buffer.concat([Buffer.alloc(61), COMPRESSORS[codec](Buffer.concat(encoded))])
  batch.writeBigInt64BE(baseOffset, 0)
  batch.writeInt32BE(batch.length - 12, 8)
  batch.writeInt8(2, 16)
  batch.writeInt16BE(codec, 21)
  batch.writeInt32BE(Number(records.at(-1).offset - baseOffset), 23)
  batch.writeBigInt64BE(10n ** 12n, 27)
  batch.writeInt32BE(records.length, 57)
  return reseal(batch)
}

const anyBytes = fc.uint8Array({ maxLength: 150, size: 'max' }).map(Buffer.from)
const anyRecord = fc.record(
  {
    step: fc.integer({ min: 1, max: 3 }),
    timestamp: fc.integer({ min: 0, max: 2e12 }),
    key: fc.option(anyBytes),
    value: fc.option(anyBytes),
    headers: fc.array(fc.record({ name: anyBytes, value: fc.option(anyBytes) }), { maxLength: 2 }),
  },
  { noNullPrototype: true },
)
const BASE = 2n ** 55n
const anyLog = fc
  .array(fc.tuple(fc.array(anyRecord, { minLength: 1, maxLength: 4 }), fc.nat(4)), {
    minLength: 1,
    maxLength: 3,
  })
  .map((specs) => {
    let offset = BASE
    const groups = specs.map(([records]) =>
      records.map(({ step, ...record }) => {
        offset += BigInt(step)
        return { ...record, offset }
      }),
    )
    return {
      groups,
      batches: groups.map((records, index) => encodeBatch(records[0].offset, records, specs[index][1])),
    }
  })

async function read(log, { from = 0n, until = 2n ** 62n, maxRecords = 1e9 } = {}) {
  const request = {
    position: { topic: 't', partition: 0, offset: from, fingerprint: null },
    until,
    maxRecords,
  }
  const builder = new SliceBuilder(request, '', {
    shared: { bytes: 1e9 },
    arena: new Arena(),
    maxBytes: 1e9,
    maxDecompressedBytes: LIMIT,
  })
  await builder.addFetch({ records: log, aborted: [], highWatermark: 2n ** 62n })
  const slice = builder.build()
  const records = []
  for (const at = slice.cursor(); at.next(); ) {
    const field = (start, end) => (start < 0 ? null : at.bytes.subarray(start, end))
    const [key, value] = [field(at.keyStart, at.keyEnd), field(at.valueStart, at.valueEnd)]
    records.push({ offset: at.offset(), timestamp: at.timestamp(), key, value, headers: at.headers() })
  }
  expect(slice.records).toBe(records.length)
  return { records, next: slice.next.offset }
}

describe('the record-batch decoder', () => {
  test('reads any range of any log, and goes on from where it stopped', { tags: 'slow' }, async () => {
    const property = fc.asyncProperty(
      anyLog,
      fc.nat(20),
      fc.integer({ min: 1, max: 30 }),
      fc.integer({ min: 1, max: 9 }),
      async ({ groups, batches }, skip, span, maxRecords) => {
        const [from, until] = [BASE + BigInt(skip), BASE + BigInt(skip + span)]
        const first = await read(Buffer.concat(batches), { from, until, maxRecords })
        const rest = await read(Buffer.concat(batches), { from: first.next, until })
        const expected = groups.flat().filter(({ offset }) => offset >= from && offset < until)
        expect([first.records, rest.records]).toEqual([
          expected.slice(0, maxRecords),
          expected.slice(maxRecords),
        ])
      },
    )
    await fc.assert(property, { seed: SEED, numRuns: 500 })
  })

  test('takes only the whole batches of a log that is cut anywhere', { tags: 'slow' }, async () => {
    const property = fc.asyncProperty(anyLog, fc.nat(), async ({ groups, batches }, cut) => {
      const log = Buffer.concat(batches)
      const length = cut % log.length
      const whole = groups.filter((_, index) => Buffer.concat(batches.slice(0, index + 1)).length <= length)
      expect((await read(log.subarray(0, length))).records).toEqual(whole.flat())
    })
    await fc.assert(property, { seed: SEED, numRuns: 500 })
  })

  test('notices any flipped bit under the checksum', async () => {
    const property = fc.asyncProperty(anyLog, fc.nat(), fc.nat(7), async ({ batches: [batch] }, at, bit) => {
      const damaged = Buffer.from(batch)
      damaged[17 + (at % (batch.length - 17))] ^= 1 << bit
      await expect(read(damaged)).rejects.toMatchObject({ code: 'INPUT_CORRUPT' })
    })
    await fc.assert(property, { seed: SEED, numRuns: 500 })
  })

  test('gives records or a typed error for damage with a right checksum, and never allocates much', async () => {
    const logs = fc.sample(anyLog, { seed: SEED, numRuns: 200 })
    const anyPatch = fc.tuple(
      fc.oneof(fc.nat(90), fc.nat()),
      fc.array(fc.oneof(fc.constantFrom(0, 1, 0x7f, 0x80, 0xff), fc.nat(255)), {
        minLength: 1,
        maxLength: 6,
      }),
    )
    const codes = new Set()
    const property = fc.asyncProperty(
      fc.nat(199),
      fc.array(anyPatch, { maxLength: 3 }),
      fc.nat(30),
      async (index, patches, shorten) => {
        const [original, ...others] = logs[index].batches
        const batch = Buffer.from(original.subarray(0, original.length - Math.max(0, shorten - 20)))
        batch.writeInt32BE(batch.length - 12, 8)
        for (const [at, bytes] of patches) Buffer.from(bytes).copy(batch, at % batch.length)
        const before = process.memoryUsage().arrayBuffers
        await read(Buffer.concat([reseal(batch), ...others])).catch((error) => {
          expect(error).toBeInstanceOf(OncewardError)
          codes.add(error.code)
        })
        expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(8 * LIMIT)
      },
    )
    await fc.assert(property, { seed: SEED, numRuns: RUNS })
    expect([...codes].sort()).toEqual(['INPUT_CORRUPT', 'INPUT_TOO_LARGE', 'UNSUPPORTED'])
  })
})
