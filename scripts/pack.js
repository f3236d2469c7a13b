// Writes a tarball of each built package into the given folder, or into tarballs/.
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { copyFiles, isOurs, packages } from './packages.js'
import { ROOT, run } from './run.js'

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

const [given] = process.argv.slice(2)
const destination = given ? resolve(process.env.INIT_CWD ?? '.', given) : join(ROOT, 'tarballs')
const staging = mkdtempSync(join(tmpdir(), 'onceward-pack-'))
process.on('exit', () => rmSync(staging, { recursive: true }))

const folders = packages.map((each) => {
  const folder = join(staging, each.name)
  copyFiles(each, folder)
  copyFileSync(join(ROOT, 'LICENSE'), join(folder, 'LICENSE'))
  writeFileSync(join(folder, 'package.json'), `${JSON.stringify(releaseManifest(each.manifest), null, 2)}\n`)
  return folder
})
mkdirSync(destination, { recursive: true })
run('npm', ['pack', '--loglevel=warn', `--pack-destination=${destination}`, ...folders], { cwd: staging })
console.log(`Packed ${folders.length} packages into ${destination}`)
