// Which of a writer's types a reader's type can read, by "Schema Resolution" in the Avro specification.
import type { Type } from './schema.ts'

const PROMOTIONS: Readonly<Record<string, readonly string[]>> = {
  int: ['long', 'float', 'double'],
  long: ['float', 'double'],
  float: ['double'],
  string: ['bytes'],
  bytes: ['string'],
}

const unqualified = (name: string): string => name.slice(name.lastIndexOf('.') + 1)

const isDecimal = ({ logical }: Type): boolean => logical?.name === 'decimal'

function matches(writer: Type, reader: Type): boolean {
  // Stricter than the specification, which would read microseconds as milliseconds.
  if (writer.logical && reader.logical && writer.logical.name !== reader.logical.name) return false
  if (writer.kind !== reader.kind) {
    // Stricter again: the specification would read the characters of '19.90' as the bytes of a decimal.
    if (isDecimal(writer) || isDecimal(reader)) return false
    return PROMOTIONS[writer.kind]?.includes(reader.kind) ?? false
  }
  if ('size' in writer && 'size' in reader && writer.size !== reader.size) return false
  if (!('name' in writer && 'name' in reader)) return true
  return unqualified(writer.name) === unqualified(reader.name) || reader.aliases.includes(writer.name)
}

/**
 * The reader's branch for a writer's type. It prefers the same full name, then the same kind of type, and
 * then a promotion.
 */
export function bestBranch(writer: Type, branches: readonly Type[]): Type | undefined {
  const fitting = branches.filter((branch) => matches(writer, branch))
  return (
    fitting.find((branch) => 'name' in branch && 'name' in writer && branch.name === writer.name) ??
    fitting.find((branch) => branch.kind === writer.kind) ??
    fitting[0]
  )
}
