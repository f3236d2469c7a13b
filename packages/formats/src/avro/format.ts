// Avro's binary encoding, read and written by Onceward's own codec.
//
// The usual library, `avsc`, trusts the lengths in a message, so five bytes of garbage can make it allocate
// 300 MB. A bad record must not be able to do that to a worker. This codec checks every length against the
// size of the message first, and the tests compare it with `avsc` on random values.
import type { Format } from '../ports/format.ts'
import { asBytes } from '../values/checks.ts'
import { Input } from './input.ts'
import { Output } from './output.ts'
import { compileReader } from './read.ts'
import { parseSchema, type Type } from './schema.ts'
import { compileWriter } from './write.ts'

/** Where the whole schema is `bytes`, even a decimal, Confluent's serializers leave out the length. */
const isBare = ({ kind }: Type): boolean => kind === 'bytes'

export const avroFormat: Format<Type> = {
  type: 'AVRO',
  parse: parseSchema,

  reader(writer, reader = writer) {
    const read = compileReader(writer, reader)
    const readAll = (input: Input): unknown => {
      const value = read(input)
      if (input.left > 0) throw new Error(`${input.left} bytes are left after the value`)
      return value
    }
    if (!isBare(writer)) return (bytes, start, end) => readAll(new Input(bytes, start, end))
    const output = new Output()
    return (bytes, start, end) => {
      output.reset()
      output.bytes(bytes.subarray(start, end))
      return readAll(new Input(output.view(), 0, output.length))
    }
  },

  writer(type) {
    if (isBare(type)) return (value) => [asBytes(type.logical ? type.logical.encode(value) : value)]
    const write = compileWriter(type)
    const output = new Output()
    return (value) => {
      output.reset()
      write(value, output)
      return [output.view()]
    }
  },
}
