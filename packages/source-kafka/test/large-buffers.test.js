import { expect, test } from 'vitest'
import { allocate, free } from '../src/records/large-buffers.ts'

const MiB = 2 ** 20

test('freed memory is lent once more, and no old view can see its new contents', () => {
  const first = allocate(MiB).fill(7)
  const view = first.subarray(10, 20)
  free([view, first])
  const [second, third] = [allocate(MiB), allocate(MiB).fill(9)]
  expect(second.every((byte) => byte === 7)).toBe(true)
  expect(third.buffer).not.toBe(second.buffer)
  expect([first.length, view.length, view[0]]).toEqual([0, 0, undefined])
})

test('a small buffer, which may share its memory, is left alone', () => {
  const small = allocate(100).fill(1)
  free([small])
  expect(small[99]).toBe(1)
})
