import { expect, test } from 'vitest'
import { allocateBuffer, freeBuffers } from '../src/memory/large-buffers.ts'

const MiB = 2 ** 20

test('freed memory is lent once more, and no old view can see its new contents', () => {
  const first = allocateBuffer(MiB).fill(7)
  const view = first.subarray(10, 20)
  freeBuffers([view, first])
  const [second, third] = [allocateBuffer(MiB), allocateBuffer(MiB).fill(9)]
  expect(second.every((byte) => byte === 7)).toBe(true)
  expect(third.buffer).not.toBe(second.buffer)
  expect([first.length, view.length, view[0]]).toEqual([0, 0, undefined])
})

test('a small buffer, which may share its memory, is left alone', () => {
  const small = allocateBuffer(100).fill(1)
  freeBuffers([small])
  expect(small[99]).toBe(1)
})
