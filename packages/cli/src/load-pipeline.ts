import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { OncewardError, type Pipeline } from '@onceward/core'

/** Imports a pipeline file. TypeScript is compiled on the fly, without a type check. */
export async function loadPipeline(file: string): Promise<Pipeline> {
  const path = resolve(file)
  if (!existsSync(path)) throw new OncewardError('INVALID_PIPELINE', `There is no file ${path}`)
  if (/\.[cm]?tsx?$/.test(path)) {
    const [esm, cjs] = await Promise.all([import('tsx/esm/api'), import('tsx/cjs/api')])
    esm.register()
    cjs.register()
  }
  const exported = (await import(pathToFileURL(path).href)).default
  // A file that is compiled to CommonJS has its default export one level down.
  const pipeline = [exported, exported?.default].find((each) => typeof each?.start === 'function' && each.on)
  if (pipeline) return pipeline
  throw new OncewardError('INVALID_PIPELINE', `${file} does not export a pipeline`, {
    remedy: 'End the file with `export default` and the result of pipeline().',
  })
}
