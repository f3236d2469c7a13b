import { execFile } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync } from 'node:fs'
import { mkdir, mkdtemp, readFile, rename, rm } from 'node:fs/promises'
import { homedir } from 'node:os'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'

const run = promisify(execFile)
const POM = fileURLToPath(new URL('../pom.xml', import.meta.url))
const COPY_JARS = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies'
const MIN_JAVA = 17
const FETCH_TIMEOUT_MS = 300_000

/** This machine cannot run Kafka. The message is one line, with the remedy. */
export class KafkaUnavailableError extends Error {
  /** Always `KafkaUnavailableError`. */
  override readonly name = 'KafkaUnavailableError'

  /** @internal */
  constructor(reason: string, cause?: unknown) {
    super(`Kafka cannot be started: ${reason}. Install Java ${MIN_JAVA} and Maven, or set KAFKA_BROKERS.`, {
      cause,
    })
  }
}

/** The Java class path of the broker, its clients and its tools. The first call fetches the jars. */
export async function kafkaClasspath(): Promise<string> {
  await requireJava()
  const digest = createHash('sha256')
    .update(await readFile(POM))
    .digest('hex')
  const cache = process.env.XDG_CACHE_HOME || join(homedir(), '.cache')
  const jars = join(cache, 'onceward', `kafka-${digest.slice(0, 12)}`)
  if (!existsSync(jars)) {
    await fetchJars(jars).catch((error: NodeJS.ErrnoException) => {
      const noMaven = error.syscall === 'spawn mvn'
      throw new KafkaUnavailableError(
        noMaven ? 'Maven was not found' : 'its jars could not be fetched',
        error,
      )
    })
  }
  return join(jars, '*')
}

async function requireJava(): Promise<void> {
  const { stderr } = await run('java', ['-version']).catch((error: unknown) => {
    throw new KafkaUnavailableError('Java was not found', error)
  })
  const major = Number(/version "(\d+)/.exec(stderr)?.[1])
  if (major < MIN_JAVA) throw new KafkaUnavailableError('the installed Java is too old')
}

// The jars are fetched into a temporary folder that is then renamed, so a failed or concurrent fetch never leaves a
// partial cache.
async function fetchJars(jars: string): Promise<void> {
  await mkdir(dirname(jars), { recursive: true })
  const staging = await mkdtemp(`${jars}-partial-`)
  try {
    const args = ['-q', '-B', '-f', POM, COPY_JARS, '-DincludeScope=runtime', `-DoutputDirectory=${staging}`]
    await run('mvn', args, { timeout: FETCH_TIMEOUT_MS })
    await rename(staging, jars)
  } catch (error) {
    await rm(staging, { recursive: true, force: true })
    if (!existsSync(jars)) throw error
  }
}
