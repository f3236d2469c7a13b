import { execFile } from 'node:child_process'
import { createHash } from 'node:crypto'
import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { homedir } from 'node:os'
import { basename, dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'

const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'onceward')
const COPY_JARS = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies'
const TIMEOUT_MS = 20 * 60_000

export const peerFile = (path) => fileURLToPath(new URL(path, import.meta.url))

/** Runs a program to its end. A failure carries the end of what it printed. */
export async function execute(file, args, options) {
  const limits = { timeout: TIMEOUT_MS, maxBuffer: 1e8 }
  return promisify(execFile)(file, args, { ...limits, ...options }).catch(({ code, stdout, stderr }) => {
    const reason = code === 'ENOENT' ? 'it was not found' : `${stdout}${stderr}`.trim().slice(-1000)
    throw new Error(`${basename(file)} failed: ${reason}`)
  })
}

/** Native builds and virtual environments cannot be moved, so a marker says that the folder is complete. */
async function cached(manifest, install, variant = '') {
  const source = peerFile(manifest)
  const digest = createHash('sha256').update(readFileSync(source)).update(variant).digest('hex')
  const home = join(CACHE, `bench-${dirname(manifest)}-${digest.slice(0, 12)}`)
  if (existsSync(join(home, 'installed'))) return home
  console.error(`Installing ${dirname(manifest)} into ${home}`)
  rmSync(home, { recursive: true, force: true })
  mkdirSync(home, { recursive: true })
  copyFileSync(source, join(home, basename(manifest)))
  await install(
    (file, args, env) => execute(file, args, { cwd: home, env: { ...process.env, ...env } }),
    home,
  )
  writeFileSync(join(home, 'installed'), '')
  return home
}

export const installFromNpm = (peer, env) =>
  cached(
    `${peer}/package.json`,
    (run, home) => run('npm', ['install', '--prefix', home, '--no-audit', '--no-fund'], env),
    process.versions.modules,
  )

export const installFromPypi = (peer) =>
  cached(`${peer}/requirements.txt`, async (run, home) => {
    await run('python3', ['-m', 'venv', 'venv'])
    await run(join(home, 'venv/bin/pip'), ['install', '--quiet', '--requirement', 'requirements.txt'])
  })

/** Returns the class path. The sources are compiled here, so that no run pays for the compiler. */
export async function installFromMaven(peer, sources) {
  const home = await cached(`${peer}/pom.xml`, (run) =>
    run('mvn', ['-q', '-B', COPY_JARS, '-DincludeScope=runtime', '-DoutputDirectory=jars']),
  )
  const [classes, jars] = [join(home, 'classes'), join(home, 'jars/*')]
  const files = sources.map((source) => peerFile(`${peer}/${source}`))
  await execute('javac', ['-proc:none', '-cp', jars, '-d', classes, ...files])
  return `${classes}:${jars}`
}

/** Builds the librdkafka that the package ships, against this Node's own headers, with no other download. */
export const FROM_SOURCE = {
  npm_config_build_from_source: 'true',
  npm_config_nodedir: dirname(dirname(process.execPath)),
  CKJS_LINKING: 'dynamic',
  // Its build calls `make -j` with no limit.
  MAKEFLAGS: '-l 4',
}
