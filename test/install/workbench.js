import { execFile } from 'node:child_process'
import { once } from 'node:events'
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs'
import { createServer } from 'node:http'
import { tmpdir } from 'node:os'
import { delimiter, dirname, join } from 'node:path'
import { createInterface } from 'node:readline'
import { promisify } from 'node:util'
import { onTestFinished } from 'vitest'
import { repositoryPath } from '../support/worker.js'

export const root = JSON.parse(readFileSync(repositoryPath('package.json'), 'utf8'))

/** The environment of a user's shell: nothing in it leads to the checkout. */
const ENV = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) =>
        !/^(npm_(?!config_)|npm_config_(local_prefix|package|call)$|INIT_CWD|NODE_(PATH|ENV)|VITEST)/.test(
          name,
        ),
    ),
  ),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes('node_modules/.bin'))
    .join(delimiter),
  NO_COLOR: '1',
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_frozen_lockfile: 'false',
}

/** A folder outside the checkout, and commands that run in it. `tools` are folders to put first on the PATH. */
function folderAt(path, tools = []) {
  const launch = (program, args, env) => {
    const options = { cwd: path, env: { ...ENV, PATH: [...tools, ENV.PATH].join(delimiter), ...env } }
    const ending = promisify(execFile)(program, args, options)
    const ended = ending.then(
      (output) => ({ code: 0, ...output }),
      ({ code, signal, stdout, stderr }) => ({ code: code ?? signal, stdout, stderr }),
    )
    return { child: ending.child, ended }
  }
  const attempt = (program, args, env) => launch(program, args, env).ended
  return {
    path,
    attempt,
    /** Returns stdout, and fails unless the exit code is 0. */
    async run(program, args, env) {
      const { code, stdout, stderr } = await attempt(program, args, env)
      if (code !== 0)
        throw new Error(`${program} ${args.join(' ')} gave ${code} in ${path}\n${stdout}\n${stderr}`)
      return stdout
    },
    /** Starts a server that lasts until the test ends, and returns the JSON that it prints first. */
    async serve(program, args, env) {
      const { child, ended } = launch(program, args, env)
      onTestFinished(async () => {
        child.kill()
        await ended
      })
      const failed = ended.then(({ stderr }) => Promise.reject(new Error(`${program} ended: ${stderr}`)))
      const [line] = await Promise.race([once(createInterface(child.stdout), 'line'), failed])
      return JSON.parse(line)
    },
    read: (name) => readFileSync(join(path, name), 'utf8'),
    write(files) {
      for (const [name, content] of Object.entries(files)) {
        mkdirSync(dirname(join(path, name)), { recursive: true })
        writeFileSync(join(path, name), typeof content === 'string' ? content : JSON.stringify(content))
      }
    },
    at: (name) => folderAt(join(path, name), tools),
    with: (tool) => folderAt(path, [tool, ...tools]),
  }
}

/** A temporary folder for users' projects. Their registry for our scope is a local one, which notes all `lookups`. */
export async function openWorkbench() {
  const top = folderAt(realpathSync(mkdtempSync(join(tmpdir(), 'onceward-install-'))))
  const lookups = []
  const registry = createServer((request, response) => {
    lookups.push(request.url)
    response.writeHead(404).end()
  })
  await once(registry.listen(0, '127.0.0.1'), 'listening')
  const npmrc = `@onceward:registry=http://127.0.0.1:${registry.address().port}/\n`

  const tools = new Map()
  const fetchTool = async (spec) => {
    const script = `command -v ${spec.split('@')[0]}`
    return dirname(await top.run('npm', ['exec', '--yes', `--package=${spec}`, '--call', script]))
  }

  return {
    top,
    lookups,
    npmrc,
    /** The folder with the command of a package such as `node@22.0.0`, which npm fetches once. */
    tool: (spec) => tools.get(spec) ?? tools.set(spec, fetchTool(spec)).get(spec),
    /** An empty project. It is a CommonJS one, as `npm init` makes it. */
    project(name) {
      const project = top.at(name)
      project.write({ 'package.json': { name, private: true }, '.npmrc': npmrc })
      return project
    },
    /** Copies the checkout's files as they are now, committed or not, and with nothing built. */
    async copyCheckout(destination) {
      const listing = [
        '-C',
        repositoryPath(''),
        'ls-files',
        '-z',
        '--cached',
        '--others',
        '--exclude-standard',
      ]
      for (const name of (await top.run('git', listing)).split('\0').filter(Boolean)) {
        if (existsSync(repositoryPath(name))) cpSync(repositoryPath(name), join(destination.path, name))
      }
    },
    close() {
      registry.close()
      rmSync(top.path, { recursive: true })
    },
  }
}
