import { nameOf, type Type, type UnionType } from './schema.ts'

/** What JavaScript can tell about a value of this type. */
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

/** Where branches look alike, a value is wrapped in an object that names its branch. Gives that name. */
export function wrapperOf(union: UnionType, branch: Type): string | undefined {
  return branch.kind === 'null' || branchesByShape(union) ? undefined : nameOf(branch)
}
