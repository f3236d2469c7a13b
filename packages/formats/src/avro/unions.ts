import { nameOf, type Type, type UnionType } from './schema.ts'

/**
 * The kind of JavaScript value that this type decodes to. Two union branches of one shape cannot be told
 * apart by their values.
 */
function shapeOf({ kind, logical }: Type): string {
  if (logical) return logical.givesDate ? 'date' : 'string'
  if (kind === 'int' || kind === 'float' || kind === 'double') return 'number'
  if (kind === 'enum') return 'string'
  if (kind === 'fixed') return 'bytes'
  return kind === 'map' ? 'record' : kind
}

export function shapeOfValue(value: unknown): string {
  if (value === null) return 'null'
  if (typeof value === 'bigint') return 'long'
  if (typeof value !== 'object') return typeof value
  if (value instanceof Date) return 'date'
  if (value instanceof Uint8Array) return 'bytes'
  return Array.isArray(value) ? 'array' : 'record'
}

/** The index of the branch for each shape, or `undefined` if two branches look alike. */
export function branchesByShape({ branches }: UnionType): ReadonlyMap<string, number> | undefined {
  const byShape = new Map(branches.map((branch, index) => [shapeOf(branch), index]))
  return byShape.size === branches.length ? byShape : undefined
}

/**
 * If two branches of a union have the same shape, each value is wrapped as `{ [branch name]: value }`. Gives
 * that name, or `undefined` if the value is not wrapped.
 */
export function wrapperOf(union: UnionType, branch: Type): string | undefined {
  return branch.kind === 'null' || branchesByShape(union) ? undefined : nameOf(branch)
}
