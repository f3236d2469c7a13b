import { execFile, spawn } from 'node:child_process'
import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { delimiter, dirname, join } from 'node:path'
import { createInterface } from 'node:readline'
import { promisify } from 'node:util'
import { repositoryPath } from './worker.js'

const BUILD_CLASSPATH = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:build-classpath'
const QUICK_START = [
  '-XX:+UseSerialGC',
  '-XX:TieredStopAtLevel=1',
  '-XX:+UnlockDiagnosticVMOptions',
  '-XX:-BytecodeVerificationRemote',
]

async function classpathOf(pom) {
  const digest = createHash('sha256').update(readFileSync(pom)).digest('hex')
  const cached = repositoryPath(`node_modules/.cache/classpath-${digest.slice(0, 12)}`)
  const jars = () => readFileSync(cached, 'utf8').split(delimiter)
  if (!existsSync(cached) || !jars().every(existsSync)) {
    const partial = `${cached}.${process.pid}`
    mkdirSync(dirname(cached), { recursive: true })
    await promisify(execFile)('mvn', ['-q', '-B', '-f', pom, BUILD_CLASSPATH, `-Dmdep.outputFile=${partial}`])
    renameSync(partial, cached)
  }
  return jars()
}

/**
 * Runs a Java source file on the jars of the `pom.xml` beside it. The program gets a temporary folder, prints
 * its port, and ends with its input, so it never outlives this process.
 */
export async function startJavaServer(path) {
  const source = repositoryPath(path)
  const classpath = [dirname(source), ...(await classpathOf(join(dirname(source), 'pom.xml')))]
  const folder = mkdtempSync(join(tmpdir(), 'onceward-java-'))
  const flags = [...QUICK_START, '--add-opens=java.base/java.lang=ALL-UNNAMED']
  const child = spawn('java', [...flags, '-cp', classpath.join(delimiter), source, folder], { cwd: folder })
  const closed = once(child, 'close')
  let errors = ''
  child.stderr.on('data', (chunk) => {
    errors = `${errors}${chunk}`.slice(-4000)
  })
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]()
  const nextLine = async () => {
    const { done, value } = await lines.next()
    if (done) throw new Error(`${path} has exited: ${await closed.then(() => errors)}`)
    return value
  }
  let port
  while (!port) port = Number(await nextLine())
  return {
    port,
    ask(line) {
      child.stdin.write(`${line}\n`)
      return nextLine()
    },
    stop() {
      child.stdin.end()
      return closed
    },
  }
}
