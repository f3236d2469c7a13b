// Writes a tarball of each public package into the given folder, or into tarballs/.
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { copyFiles, importByPath, isInternal, isOurs, packages, publicPackages } from './packages.js'
import { ROOT, run } from './run.js'

/** The folder of a tarball that holds the internal packages. */
const BUNDLED = 'bundled'

const mapped = (names, value) => Object.fromEntries(names.map((name) => [name, value]))
const without = (record = {}) => Object.fromEntries(Object.entries(record).filter(([name]) => !isOurs(name)))

/**
 * Our packages are on no registry, where their scope may be anyone's. So they need each other as peers, which
 * also gives a project one copy of each, and as optional ones, which no package manager installs by itself. npm
 * still looks up an optional peer that is absent, so one that a package can really do without is not named.
 */
function releaseManifest({ devDependencies: _, ...manifest }) {
  const ours = Object.keys(manifest.dependencies ?? {}).filter(isOurs)
  const subpaths = Object.entries(manifest.exports).filter(([subpath]) => subpath !== '.')
  return {
    ...manifest,
    dependencies: without(manifest.dependencies),
    // The exact version, since they share their internals.
    peerDependencies: { ...without(manifest.peerDependencies), ...mapped(ours, manifest.version) },
    peerDependenciesMeta: { ...without(manifest.peerDependenciesMeta), ...mapped(ours, { optional: true }) },
    // TypeScript 5 does not read `exports` under `"module": "commonjs"`.
    types: manifest.exports['.'].types,
    typesVersions: { '*': Object.fromEntries(subpaths.map(([path, { types }]) => [path.slice(2), [types]])) },
  }
}

/**
 * Copies into `folder` the internal packages that `manifest` depends on, and returns a manifest that has their
 * dependencies in their place. Users then never have to name an internal package.
 *
 * A project may so load one copy from source-kafka and another from sink-kafka. An internal package must allow for
 * that: none of its objects may pass from one public package to another, and its module state may only be a cache.
 * `bundleDependencies` is not used, since it would put in the manifest a name that may be anyone's on a registry.
 */
function bundleInternalPackages(manifest, folder) {
  const bundled = packages.filter((each) => isInternal(each) && manifest.dependencies?.[each.manifest.name])
  if (bundled.length === 0) return manifest
  const folders = new Map(bundled.map(({ name }) => [name, join(folder, BUNDLED, name)]))
  const dependencies = { ...manifest.dependencies }
  for (const each of bundled) {
    copyFiles(each, folders.get(each.name))
    delete dependencies[each.manifest.name]
    Object.assign(dependencies, each.manifest.dependencies)
  }
  importByPath(join(folder, 'dist'), (name) => folders.get(name))
  return { ...manifest, files: [...manifest.files, BUNDLED], dependencies }
}

const [given] = process.argv.slice(2)
const destination = given ? resolve(process.env.INIT_CWD ?? '.', given) : join(ROOT, 'tarballs')
const staging = mkdtempSync(join(tmpdir(), 'onceward-pack-'))
process.on('exit', () => rmSync(staging, { recursive: true }))

const folders = publicPackages.map((each) => {
  const folder = join(staging, each.name)
  copyFiles(each, folder)
  copyFileSync(join(ROOT, 'LICENSE'), join(folder, 'LICENSE'))
  const manifest = releaseManifest(bundleInternalPackages(each.manifest, folder))
  writeFileSync(join(folder, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`)
  return folder
})
mkdirSync(destination, { recursive: true })
run('npm', ['pack', '--loglevel=warn', `--pack-destination=${destination}`, ...folders], { cwd: staging })
console.log(`Packed ${folders.length} packages into ${destination}`)
