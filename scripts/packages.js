import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'
import { ROOT } from './run.js'

export const isOurs = (name) => name.startsWith('@onceward/')

/** The packages that users get. `name` is without the scope. */
export const packages = readdirSync(join(ROOT, 'packages'))
  .map((name) => ({ name, folder: join(ROOT, 'packages', name) }))
  .filter(({ folder }) => existsSync(join(folder, 'package.json')))
  .map((each) => ({ ...each, manifest: JSON.parse(readFileSync(join(each.folder, 'package.json'), 'utf8')) }))
  .filter(({ manifest }) => !manifest.private)

/** An internal package has only an `/internal` entry point. It has no tarball, and is copied into those that need it. */
export const isInternal = ({ manifest }) => !manifest.exports['.']

/** The packages that users install by name. */
export const publicPackages = packages.filter((each) => !isInternal(each))

/** Copies what a built package ships, but for its manifest. */
export function copyFiles({ folder, manifest }, destination) {
  const filter = (path) => !path.endsWith('.tsbuildinfo') && !isStale(folder, relative(folder, path))
  for (const entry of manifest.files) {
    cpSync(join(folder, entry), join(destination, entry), { recursive: true, filter })
  }
}

/** The compiler never deletes the output of a source file that is gone. */
function isStale(folder, path) {
  const [, stem] = /^dist[\\/](.*)\.(?:d\.ts|js|js\.map)$/.exec(path) ?? []
  const isCompiled = stem !== undefined && existsSync(join(folder, 'dist', `${stem}.js.map`))
  return isCompiled && !existsSync(join(folder, 'src', `${stem}.ts`))
}

const IMPORT = /(?<=\bfrom |\bimport |\bimport\()(['"])@onceward\/([\w-]+)([\w/-]*)\1/g

/**
 * Rewrites the code and the declarations in `dist` to import our packages by relative path. `folderOf` gives the
 * folder that a package was copied to, or `undefined` for a package that is still to be imported by name.
 */
export function importByPath(dist, folderOf) {
  const files = readdirSync(dist, { recursive: true }).filter((name) => /\.(js|d\.ts)$/.test(name))
  for (const file of files.map((name) => join(dist, name))) {
    const code = readFileSync(file, 'utf8')
    const rewritten = code.replace(IMPORT, (specifier, quote, name, subpath) => {
      const folder = folderOf(name)
      if (!folder) return specifier
      const { exports } = packages.find((each) => each.name === name).manifest
      const path = relative(dirname(file), join(folder, exports[`.${subpath}`].default))
      return `${quote}./${path.replaceAll('\\', '/')}${quote}`.replace('./../', '../')
    })
    if (rewritten !== code) writeFileSync(file, rewritten)
  }
}
