/** SQL for the bits of a `double precision`. As text it would be rounded where `extra_float_digits` is below 1. */
export const bitsOf = (column: string): string => `encode(float8send(${column}), 'hex')`

const scratch = Buffer.alloc(8)

export function floatOf(bits: string): number {
  scratch.write(bits, 'hex')
  return scratch.readDoubleBE()
}
