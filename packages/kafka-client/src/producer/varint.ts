// Zigzag varints. A time difference can pass 32 bits, so these use arithmetic rather than shifts.

const zigzag = (value: number): number => (value < 0 ? -2 * value - 1 : 2 * value)

export function varintSize(value: number): number {
  let size = 1
  for (let limit = 128, rest = zigzag(value); rest >= limit; limit *= 128) size++
  return size
}

/** Returns the position after it. */
export function writeVarint(bytes: Buffer, start: number, value: number): number {
  let at = start
  let rest = zigzag(value)
  for (; rest >= 128; rest = Math.floor(rest / 128)) bytes[at++] = (rest & 0x7f) | 0x80
  bytes[at] = rest
  return at + 1
}
