import { basename } from 'node:path'
import { build } from 'esbuild'
import { repositoryPath } from './worker.js'

/** Native code, and kafkajs, whose inner files source-kafka loads by name. */
const LEFT_IN_PLACE = /node_modules\/(kafkajs|@node-rs\/crc32|snappy|lz4-napi|zstddec)\//
const OTHER_DRIVERS_OF_KNEX = ['*sqlite3', 'mariadb', 'mysql*', 'oracledb', 'pg-query-stream', 'tedious']
const BANNER = `const require = process.getBuiltinModule('module').createRequire(import.meta.url)
const requireInPlace = require;`

const leaveInPlace = {
  name: 'leave-in-place',
  setup(builder) {
    // Unlike an external import, this loads the package only if the worker gets to it.
    builder.onLoad({ filter: LEFT_IN_PLACE }, ({ path }) => ({
      contents: `module.exports = requireInPlace(${JSON.stringify(path)})`,
    }))
  },
}

/**
 * Joins a worker and the built packages into one file, and returns its path. It is for tests that start a worker
 * for each step: Node takes four times as long to load the same code from its hundreds of files.
 */
export async function bundled(path) {
  const outfile = repositoryPath(`test/node_modules/.cache/workers/${basename(path, '.js')}.mjs`)
  await build({
    entryPoints: [repositoryPath(path)],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    external: OTHER_DRIVERS_OF_KNEX,
    plugins: [leaveInPlace],
    banner: { js: BANNER },
  })
  return outfile
}
