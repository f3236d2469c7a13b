// Builds the root package, `onceward`, which is every package in one. A package manager runs this when it installs
// from git, or has the repository in a workspace. It installs nothing, and so cannot call itself.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'
import { copyFiles, packages } from './packages.js'
import { build, ROOT } from './run.js'

const LIB = join(ROOT, 'lib')
const IMPORT = /(?<=\bfrom |\bimport |\bimport\()(['"])@onceward\/([\w-]+)([\w/-]*)\1/g

/** npm knows nothing of the pnpm workspace, so the compiler would not find one package from another. */
function linkPackages() {
  for (const { folder, manifest } of packages) {
    const link = join(ROOT, 'node_modules', manifest.name)
    mkdirSync(dirname(link), { recursive: true })
    if (!existsSync(link)) symlinkSync(folder, link, 'junction')
  }
}

function importByPath(file) {
  const code = readFileSync(file, 'utf8')
  const rewritten = code.replace(IMPORT, (_, quote, name, subpath) => {
    const { exports } = packages.find((each) => each.name === name).manifest
    const path = relative(dirname(file), join(LIB, name, exports[`.${subpath}`].default))
    return `${quote}./${path.replaceAll('\\', '/')}${quote}`.replace('./../', '../')
  })
  if (rewritten !== code) writeFileSync(file, rewritten)
}

if (!process.env.ONCEWARD_SKIP_PREPARE) {
  linkPackages()
  // The versions here may be newer than the lockfile's, and a change in their types must not fail an installation.
  build('--noCheck')
  rmSync(LIB, { recursive: true, force: true })
  for (const each of packages) {
    copyFiles(each, join(LIB, each.name))
    const dist = join(LIB, each.name, 'dist')
    for (const name of readdirSync(dist, { recursive: true })) {
      if (/\.(js|d\.ts)$/.test(name)) importByPath(join(dist, name))
    }
  }
}
