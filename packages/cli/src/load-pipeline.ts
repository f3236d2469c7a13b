import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { OncewardError, type Pipeline } from '@onceward/core'
import { messageOf } from '@onceward/core/internal'
import { importPrefix } from './installation.ts'
import { preloadOwnPackages } from './preload.ts'

const BUILT = /[\\/](node_modules|dist)[\\/].*\.js$/

/** Imports a pipeline file. TypeScript is compiled on the fly, without a type check. */
export async function loadPipeline(file: string): Promise<Pipeline> {
  const path = resolve(file)
  if (!existsSync(path)) throw new OncewardError('INVALID_PIPELINE', `There is no file ${path}`)
  if (/\.[cm]?tsx?$/.test(path)) {
    await preloadOwnPackages(path)
    await registerTypeScript()
  }
  const exported = (await import(pathToFileURL(path).href).catch(explainMissingPackage)).default
  // A file that is compiled to CommonJS has its default export one level down.
  const pipeline = [exported, exported?.default].find((each) => typeof each?.start === 'function' && each.on)
  if (pipeline) return pipeline
  throw new OncewardError('INVALID_PIPELINE', `${file} does not export a pipeline`, {
    remedy: 'End the file with `export default` and the result of pipeline().',
  })
}

/**
 * Explains a missing Onceward package. Node's message would lead the user to install it from a registry, where a
 * package of that name is not ours.
 */
function explainMissingPackage(cause: unknown): never {
  const [, name] = /^Cannot find (?:package|module) '(@?onceward(?:\/[\w/-]+)?)'/.exec(messageOf(cause)) ?? []
  if (name === undefined) throw cause
  const prefix = importPrefix()
  throw new OncewardError('INVALID_PIPELINE', `The pipeline needs ${name}, which was not found`, {
    remedy: `${name}/`.startsWith(prefix)
      ? 'Install it in the project of the pipeline file, as this command was installed. It is on no registry.'
      : `In this installation, the imports are '${prefix}core', '${prefix}source-kafka' and so on.`,
    cause,
  })
}

/**
 * Lets Node import TypeScript through tsx. In a CommonJS project, tsx would also compile the built packages that the
 * file requires. That would load a second copy of Onceward, whose pipelines and errors this command does not
 * recognize. So built files are left to Node's own loader.
 */
async function registerTypeScript(): Promise<void> {
  const [esm, cjs] = await Promise.all([import('tsx/esm/api'), import('tsx/cjs/api')])
  const loaders = createRequire(import.meta.url).extensions
  const native = loaders['.js']
  esm.register()
  cjs.register()
  const compiling = loaders['.js']
  loaders['.js'] = (module, filename) => (BUILT.test(filename) ? native : compiling)(module, filename)
}
