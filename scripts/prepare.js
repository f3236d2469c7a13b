// Builds the root package, `onceward`, which is every package in one. A package manager runs this when it installs
// from git, or has the repository in a workspace. It installs nothing, and so cannot call itself.
import { existsSync, mkdirSync, rmSync, symlinkSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { copyFiles, importByPath, packages } from './packages.js'
import { build, ROOT } from './run.js'

const LIB = join(ROOT, 'lib')

/** npm knows nothing of the pnpm workspace, so the compiler would not find one package from another. */
function linkPackages() {
  for (const { folder, manifest } of packages) {
    const link = join(ROOT, 'node_modules', manifest.name)
    mkdirSync(dirname(link), { recursive: true })
    if (!existsSync(link)) symlinkSync(folder, link, 'junction')
  }
}

if (!process.env.ONCEWARD_SKIP_PREPARE) {
  linkPackages()
  // The versions here may be newer than the lockfile's, and a change in their types must not fail an installation.
  build('--noCheck')
  rmSync(LIB, { recursive: true, force: true })
  for (const each of packages) {
    copyFiles(each, join(LIB, each.name))
    importByPath(join(LIB, each.name, 'dist'), (name) => join(LIB, name))
  }
}
