// What a reader of a file output sees. It shares no code with the product. A tree maps relative paths to contents.
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join, posix } from 'node:path'
import { gunzipSync } from 'node:zlib'

/** As in Hadoop, Hive and Spark. */
const isHidden = (path) => /(^|\/)[._]/.test(path)

/** The files under a local directory. While a pipeline writes there, leave out the hidden ones, which come and go. */
export async function readTree(root, { hidden = true } = {}) {
  const tree = new Map()
  const visit = (directory) => {
    for (const entry of readdirSync(join(root, directory), { withFileTypes: true })) {
      const path = posix.join(directory, entry.name)
      if (!hidden && isHidden(path)) continue
      if (entry.isDirectory()) visit(path)
      else tree.set(path, readFileSync(join(root, path)))
    }
  }
  if (existsSync(root)) visit('')
  return tree
}

export const visiblePaths = (tree) => [...tree.keys()].filter((path) => !isHidden(path)).sort()
export const hiddenPaths = (tree) => [...tree.keys()].filter(isHidden).sort()

/** Every visible line, as `[directory, line]`. Throws for a file that is empty or ends in the middle of a line. */
export function* linesOf(tree) {
  for (const path of visiblePaths(tree)) {
    const text = (path.endsWith('.gz') ? gunzipSync(tree.get(path)) : tree.get(path)).toString()
    if (!text.endsWith('\n')) throw new Error(`${path} is empty or cut short`)
    const directory = posix.dirname(path)
    for (const line of text.slice(0, -1).split('\n')) yield [directory, line]
  }
}

export const CLEAN_TREE = { missing: 0, repeated: 0, misplaced: 0, unknown: 0, hidden: [] }

/** `expected` maps each line, which must be unique, to its directory. With `undefined`, any directory will do. */
export function auditTree(tree, expected) {
  const audit = { ...CLEAN_TREE, hidden: hiddenPaths(tree) }
  const seen = new Set()
  for (const [directory, line] of linesOf(tree)) {
    if (!expected.has(line)) audit.unknown++
    else if (seen.has(line)) audit.repeated++
    else {
      seen.add(line)
      if ((expected.get(line) ?? directory) !== directory) audit.misplaced++
    }
  }
  return { ...audit, missing: expected.size - seen.size }
}
