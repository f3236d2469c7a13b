import { expect, test } from 'vitest'
import { imports, offenders } from './import-scan.js'
import { PACKAGES } from './packages.js'

/** The packages that each may import, besides `core`. Only earlier ones, so there is no cycle. */
const MAY_IMPORT = {
  core: [],
  formats: [],
  testkit: [],
  'dev-services': [],
  'sink-files': [],
  'kafka-client': [],
  'source-kafka': ['kafka-client'],
  'sink-kafka': ['kafka-client'],
  'state-store': [],
  'sink-postgres': ['state-store'],
  'source-files': ['state-store'],
  'source-receiver': ['state-store'],
  console: ['state-store'],
  cli: ['console', 'dev-services', 'state-store'],
}

/** None of these does I/O. */
const CORE_MAY_IMPORT =
  /^(node:(buffer|crypto|events|util|zlib)|fp-ts\/.*|@opentelemetry\/api|@standard-schema\/spec|fastest-levenshtein|p-map|sorted-btree|tinyqueue)$/

test('the imports of every package are found', () => {
  expect([...new Set(imports.map(({ name }) => name))].sort()).toEqual(
    [...Object.keys(MAY_IMPORT), 'examples'].sort(),
  )
})

test('imports between packages point toward core', () => {
  const isAllowed = ({ name, sibling }) =>
    name === 'examples' || (sibling === 'core' && name !== 'core') || MAY_IMPORT[name].includes(sibling)
  expect(offenders((each) => each.sibling && !isAllowed(each))).toEqual([])
})

test('a package reaches another only through its exports', () => {
  const exportsOf = Object.fromEntries(PACKAGES.map(({ name, manifest }) => [name, manifest.exports]))
  expect(offenders(({ path }) => path?.startsWith('../'))).toEqual([])
  expect(offenders(({ sibling, entry }) => sibling && !exportsOf[sibling]?.[`.${entry}`])).toEqual([])
})

test('core imports no driver, and nothing that does I/O', () => {
  expect(
    offenders(({ name, path, target }) => name === 'core' && !path && !CORE_MAY_IMPORT.test(target)),
  ).toEqual([])
})

test('the reference apps use the public API only', () => {
  expect(offenders(({ name, entry }) => name === 'examples' && entry === '/internal')).toEqual([])
})

test('one module reaches inside kafkajs', () => {
  const files = imports.filter(({ target }) => target.startsWith('kafkajs/')).map(({ file }) => file)
  expect([...new Set(files)]).toEqual(['src/transport/kafkajs-internals.ts'])
})
