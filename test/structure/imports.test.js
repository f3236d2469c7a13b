import { execFileSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import { posix } from 'node:path'
import { expect, test } from 'vitest'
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
  /^(node:(buffer|crypto|events|util)|fp-ts\/.*|@opentelemetry\/api|@standard-schema\/spec|fastest-levenshtein|p-map|tinyqueue)$/

const IMPORT = /(?:\bfrom |^import |\b(?:import|require)\(\s*)'([^'\s$]+)'/gm

/** The `@example` of a doc comment has imports too, which are not the file's own. */
const codeOf = (path) => readFileSync(path, 'utf8').replace(/^ *\* .*$/gm, '')

const imports = PACKAGES.flatMap(({ name, folder }) =>
  execFileSync('git', ['ls-files', '--cached', '--others', '--exclude-standard', '*.ts', '*.tsx'], {
    cwd: folder,
    encoding: 'utf8',
  })
    .split('\n')
    .filter((file) => file && !file.startsWith('template/') && existsSync(`${folder}/${file}`))
    .flatMap((file) =>
      [...codeOf(`${folder}/${file}`).matchAll(IMPORT)].map(([, target]) => {
        const [, sibling, entry] = /^@onceward\/([^/]+)(.*)/.exec(target) ?? []
        const path = target.startsWith('.') ? posix.join(posix.dirname(file), target) : undefined
        return { name, file, target, sibling, entry, path }
      }),
    ),
)

const offenders = (offends) =>
  imports.filter(offends).map(({ name, file, target }) => `${name}/${file} imports ${target}`)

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
