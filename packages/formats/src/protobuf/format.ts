import { suggestName } from '@onceward/core/internal'
import type { Type } from 'protobufjs'
import { Input } from '../avro/input.ts'
import { Output } from '../avro/output.ts'
import type { Format } from '../ports/format.ts'
import { checkDepth } from '../values/checks.ts'
import { compileReader } from './read.ts'
import { type Messages, nameOf, parseSchema } from './schema.ts'
import { compileWriter } from './write.ts'

/** `message` names the message type to write. By default it is the first in the schema. */
export const protobufFormat = (message?: string): Format<Messages> => ({
  type: 'PROTOBUF',
  parse: parseSchema,

  reader(writer, reader = writer) {
    const readers = new Map<string, (bytes: Buffer) => unknown>()
    const compile = (indexes: string) => {
      const written = writer.get(indexes)
      if (!written) throw new Error(`the schema has no message at the indexes ${indexes}`)
      const [, wanted] = find(reader, nameOf(written)) ?? find(reader, written.name) ?? []
      if (!wanted) throw new Error(`the reader schema has no message ${nameOf(written)}`)
      const read = compileReader(written, wanted)
      readers.set(indexes, read)
      return read
    }
    return (bytes, start, end) => {
      const input = new Input(bytes, start, end)
      const indexes = readIndexes(input)
      return (readers.get(indexes) ?? compile(indexes))(bytes.subarray(end - input.left, end))
    }
  },

  writer(messages) {
    const [indexes, type] = (message === undefined ? [...messages][0] : find(messages, message)) ?? []
    if (!indexes || !type) {
      if (message === undefined) throw new Error('it has no message')
      throw new Error(
        `it has no message '${message}'. ${suggestName(message, [...messages.values()].map(nameOf))}`,
      )
    }
    const prefix = writeIndexes(indexes)
    const write = compileWriter(type)
    return (value) => [prefix, write(value)]
  },
})

/**
 * Finds a message by its full name, or by its short name if only one message has that. Gives its indexes and
 * its type.
 */
function find(messages: Messages, name: string): [string, Type] | undefined {
  const alike = [...messages].filter(([, type]) => type.name === name)
  return (
    [...messages].find(([, type]) => nameOf(type) === name) ?? (alike.length === 1 ? alike[0] : undefined)
  )
}

// The indexes are a count and a path, in the same zigzag integers as Avro's. A count of 0 means the first message.

function readIndexes(input: Input): string {
  const count = input.int()
  if (count === 0) return '0'
  if (count < 0) throw new Error('the count of message indexes is negative')
  checkDepth(count)
  return Array.from({ length: count }, () => input.int()).join('.')
}

function writeIndexes(indexes: string): Buffer {
  const path = indexes === '0' ? [] : indexes.split('.').map(Number)
  const output = new Output()
  for (const number of [path.length, ...path]) output.int(number)
  return output.view()
}
