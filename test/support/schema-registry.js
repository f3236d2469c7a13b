import { execFile, spawn } from 'node:child_process'
import { existsSync } from 'node:fs'
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises'
import { homedir } from 'node:os'
import { dirname, join } from 'node:path'
import { promisify } from 'node:util'
import { freePorts } from '@onceward/dev-services/internal'
import { until } from './until.js'

const VERSION = '2.3.1.Final'
const COPY = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy'

async function fetchServer() {
  const home = join(
    process.env.XDG_CACHE_HOME || join(homedir(), '.cache'),
    'onceward',
    `apicurio-${VERSION}`,
  )
  if (!existsSync(home)) {
    await mkdir(dirname(home), { recursive: true })
    const staging = await mkdtemp(`${home}-partial-`)
    const artifact = `-Dartifact=io.apicurio:apicurio-registry-app:${VERSION}:tar.gz:all`
    try {
      await promisify(execFile)('mvn', ['-q', '-B', COPY, artifact, '-DoutputDirectory=.'], { cwd: staging })
      await promisify(execFile)('tar', ['xzf', `apicurio-registry-app-${VERSION}-all.tar.gz`], {
        cwd: staging,
      })
      await rename(staging, home)
    } finally {
      await rm(staging, { recursive: true, force: true })
    }
  }
  return join(home, `apicurio-registry-app-${VERSION}-runner.jar`)
}

/** Apicurio Registry, in memory, through its Confluent-compatible API. The first call fetches it with Maven. */
export async function startSchemaRegistry() {
  const [port] = await freePorts(1)
  const settings = [
    '-Dquarkus.http.host=127.0.0.1',
    `-Dquarkus.http.port=${port}`,
    '-Dh2.bindAddress=127.0.0.1',
  ]
  const server = spawn(
    'java',
    ['-Xmx400m', '-XX:TieredStopAtLevel=1', ...settings, '-jar', await fetchServer()],
    {
      stdio: 'ignore',
    },
  )
  const stop = () => server.kill('SIGKILL')
  process.once('exit', stop)
  const path = '/apis/ccompat/v6'
  const url = `http://127.0.0.1:${port}${path}`
  const request = async (method, resource, body) => {
    const headers = { 'content-type': 'application/vnd.schemaregistry.v1+json' }
    const response = await fetch(`${url}${resource}`, { method, headers, body: JSON.stringify(body) })
    if (!response.ok) throw new Error(`${method} ${resource}: ${await response.text()}`)
    return response.json()
  }
  await until(() => {
    if (server.exitCode !== null) throw new Error(`The schema registry exited with ${server.exitCode}`)
    return request('GET', '/subjects').catch(() => false)
  })
  return { port, path, url, request, stop }
}
