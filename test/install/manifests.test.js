import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { isOurs, packages } from '../../scripts/packages.js'
import { repositoryPath } from '../support/worker.js'

const root = JSON.parse(readFileSync(repositoryPath('package.json'), 'utf8'))
const listed = (manifest, field) =>
  Object.entries(manifest[field] ?? {})
    .filter(([name]) => !isOurs(name))
    .map(([name, range]) => `${name}@${range}`)
const needsOf = (manifest) => [...listed(manifest, 'dependencies'), ...listed(manifest, 'peerDependencies')]

test('the root package needs exactly what the packages need', () => {
  const union = new Set(packages.flatMap(({ manifest }) => needsOf(manifest)))
  expect(needsOf(root).sort()).toEqual([...union].sort())
  expect(JSON.stringify(root)).not.toMatch(/workspace:|@onceward/)
})

test("the root package has what the console's page is built from", () => {
  const { manifest } = packages.find(({ name }) => name === 'console')
  expect(listed(root, 'devDependencies')).toEqual(expect.arrayContaining(listed(manifest, 'devDependencies')))
})

test('the root package exports every public entry point', () => {
  const entries = packages.flatMap(({ name, manifest }) =>
    Object.entries(manifest.exports)
      .filter(([subpath]) => subpath !== './internal')
      .map(([subpath, target]) => [
        `./${name}${subpath.slice(1)}`,
        `./lib/${name}${target.default.slice(1)}`,
      ]),
  )
  expect(root.exports).toEqual(Object.fromEntries(entries))
})

test('all packages have one version', () => {
  expect(new Set(packages.map(({ manifest }) => manifest.version))).toEqual(new Set([root.version]))
})

// In a checkout, a package would also find whatever the root package has.
test('each package declares what it imports', () => {
  const undeclared = packages.flatMap(({ folder, manifest }) => {
    const declared = { ...manifest.dependencies, ...manifest.peerDependencies }
    return readdirSync(join(folder, 'src'), { recursive: true })
      .filter((file) => file.endsWith('.ts'))
      .map((file) => readFileSync(join(folder, 'src', file), 'utf8'))
      .flatMap((code) => [
        ...code.matchAll(/(?:^(?:import|export|\}).* from |\bimport\()'((?:@[\w-]+\/)?\w[\w.-]*)[/']/gm),
      ])
      .filter(([, name]) => !(name in declared))
      .map(([, name]) => `${manifest.name} imports ${name}`)
  })
  expect(undeclared).toEqual([])
})
