import { createHash } from 'node:crypto'
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises'
import { pathToFileURL } from 'node:url'
import { build } from 'esbuild'
import { CLI, repositoryPath, startNode } from './worker.js'

/** Native code, and kafkajs, whose inner files source-kafka loads by name. */
const LEFT_IN_PLACE = /node_modules\/(kafkajs|@node-rs\/crc32|snappy|lz4-napi|zstddec)\//
const OTHER_DRIVERS_OF_KNEX = ['*sqlite3', 'mariadb', 'mysql*', 'oracledb', 'pg-query-stream', 'tedious']
const NOT_FOR_WORKERS = ['@onceward/dev-services', 'tsx/*']
const FOLDER = repositoryPath('test/node_modules/.cache/workers')
const BANNER = `const require = process.getBuiltinModule('module').createRequire(import.meta.url)
const requireInPlace = require;`

const leaveInPlace = {
  name: 'leave-in-place',
  setup(builder) {
    // Unlike an external import, this loads the package only if the worker gets to it.
    builder.onLoad({ filter: LEFT_IN_PLACE }, ({ path }) => ({
      contents: `module.exports = requireInPlace(${JSON.stringify(path)})`,
    }))
    // Threads and web pages are found by their place beside a module.
    builder.onLoad({ filter: /packages\/[\w-]+\/dist\// }, async ({ path }) => ({
      contents: (await readFile(path, 'utf8')).replaceAll(
        'import.meta.url',
        JSON.stringify(pathToFileURL(path)),
      ),
    }))
  },
}

async function bundle(path, { plugins = [], define } = {}) {
  const { outputFiles } = await build({
    entryPoints: [path],
    write: false,
    bundle: true,
    platform: 'node',
    format: 'esm',
    external: [...OTHER_DRIVERS_OF_KNEX, ...NOT_FOR_WORKERS],
    plugins: [...plugins, leaveInPlace],
    define,
    banner: { js: BANNER },
  })
  const [{ contents }] = outputFiles
  // Another test may be running this very file.
  const file = `${FOLDER}/${createHash('sha1').update(contents).digest('hex')}.mjs`
  await mkdir(FOLDER, { recursive: true })
  await writeFile(`${file}.${process.pid}`, contents)
  await rename(`${file}.${process.pid}`, file)
  return file
}

/**
 * Joins a worker and the built packages into one file, and returns its path. It is for tests that start a worker
 * for each step: Node takes four times as long to load the same code from its hundreds of files.
 */
export const bundled = (path) => bundle(repositoryPath(path))

/** Like `onceward()`, with the command and one pipeline file bundled. `define` replaces expressions in them. */
export async function bundledCommand(file, define) {
  const contents = `export const loadPipeline = async () => (await import(${JSON.stringify(file)})).default`
  const pipelineInside = {
    name: 'pipeline-inside',
    setup: (builder) => builder.onLoad({ filter: /cli\/dist\/load-pipeline\.js$/ }, () => ({ contents })),
  }
  const command = await bundle(CLI, { plugins: [pipelineInside], define })
  return (args, env, launcher) => startNode([command, ...args], env, launcher)
}
