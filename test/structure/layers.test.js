import { posix } from 'node:path'
import { expect, test } from 'vitest'
import { imports, offenders, sourceFiles } from './import-scan.js'

/** Core's top-level folders, from top to bottom. A folder may import only from the rows below its own. */
const CORE_LAYERS = [
  ['manage'],
  ['api'],
  ['engine'],
  ['distribution'],
  ['processing'],
  ['operators', 'decoders'],
  ['graph'],
  ['pass'],
  ['state'],
  ['runs'],
  ['store-rules'],
  ['ports'],
  ['shared'],
]

/** An entry point gathers a package's folders, so it may import from all of them. */
const isEntryPoint = ({ name, file }) =>
  /^src\/(index|internal|connector)\.ts$/.test(file) || (name === 'cli' && file === 'src/main.ts')

const folderOf = (name, file) => `${name}/${posix.dirname(file)}`

/** The folder directly under `src/` that holds a file, or undefined if there is none. */
const topFolderOf = (file) => /^src\/([^/]+)\//.exec(file)?.[1]

const layerOf = (file) => CORE_LAYERS.findIndex((folders) => folders.includes(topFolderOf(file)))

test('no folders of a package import each other in a circle', () => {
  const crossings = imports
    .filter((each) => each.path && !isEntryPoint(each))
    .map((each) => ({ each, from: folderOf(each.name, each.file), to: folderOf(each.name, each.path) }))
    .filter(({ from, to }) => from !== to)
  const reachableFrom = (start) => {
    const reached = new Set([start])
    // A Set's iterator also visits the members that are added on the way.
    for (const folder of reached) for (const { from, to } of crossings) if (from === folder) reached.add(to)
    return reached
  }
  const inCircles = crossings.filter(({ from, to }) => reachableFrom(to).has(from)).map(({ each }) => each)
  expect(offenders((each) => inCircles.includes(each))).toEqual([])
})

test('no file imports an entry point of its own package, which would hide a circle', () => {
  expect(
    offenders(
      (each) => each.path && !isEntryPoint(each) && isEntryPoint({ name: each.name, file: each.path }),
    ),
  ).toEqual([])
})

test("each of core's top-level folders has a place among the layers", () => {
  const folders = sourceFiles('core').map(topFolderOf).filter(Boolean)
  expect([...new Set(folders)].sort()).toEqual(CORE_LAYERS.flat().sort())
})

test("core's folders import only from the layers below them", () => {
  const leavesItsFolder = ({ file, path }) =>
    path && topFolderOf(file) && topFolderOf(path) !== topFolderOf(file)
  expect(
    offenders(
      (each) => each.name === 'core' && leavesItsFolder(each) && layerOf(each.path) <= layerOf(each.file),
    ),
  ).toEqual([])
})
