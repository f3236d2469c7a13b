import fc from 'fast-check'
import { expect, test } from 'vitest'
import { FrameAssembler } from '../src/transport/frame-assembler.ts'

const SEED = Number(process.env.SEED ?? 1)

test('frames come out whole, however the socket cuts them', () => {
  const anyFrame = fc
    .uint8Array({ minLength: 4, maxLength: 40 })
    .map((body) => Buffer.from([0, 0, 0, body.length, ...body]))
  const property = fc.property(fc.array(anyFrame), fc.integer({ min: 1, max: 50 }), (frames, size) => {
    const [stream, assembler, delivered] = [Buffer.concat(frames), new FrameAssembler(), []]
    for (let at = 0; at < stream.length; at += size)
      assembler.push(stream.subarray(at, at + size), (frame) => delivered.push(frame))
    expect(delivered).toEqual(frames)
  })
  fc.assert(property, { seed: SEED })
  expect(() => new FrameAssembler().push(Buffer.alloc(4, 255), () => {})).toThrow('does not speak')
})
