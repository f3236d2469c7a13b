import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import {
  execute,
  FROM_SOURCE,
  installFromMaven,
  installFromNpm,
  installFromPypi,
  peerFile,
} from './peers/install.js'

const script = (name) => fileURLToPath(new URL(`contenders/${name}.js`, import.meta.url))
const pinned = (manifest, pattern) => pattern.exec(readFileSync(peerFile(manifest), 'utf8'))[1]
const mavenVersion = (peer) => pinned(`${peer}/pom.xml`, /<dependency>.*?<version>(.*?)</s)

// What spark-submit and Flink's scripts open.
const OPENED = `lang lang.invoke lang.reflect io net nio text time util util.concurrent util.concurrent.atomic
  util.concurrent.locks`
  .split(/\s+/)
  .map((name) => `java.${name}`)
  .concat('sun.nio.ch', 'sun.nio.cs', 'sun.security.action', 'sun.util.calendar', 'jdk.internal.ref')

const java = (classpath, main, folder) => [
  'java',
  '-Xmx1g',
  '-XX:+UseParallelGC',
  `-Djava.io.tmpdir=${folder}`,
  '-Dorg.slf4j.simpleLogger.defaultLogLevel=warn',
  ...OPENED.map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
  ...['-cp', classpath, main],
]

const loop = (peer, env) => ({
  guarantee: () => 'Exactly once: offsets are in the transaction',
  install: () => installFromNpm(peer, env),
  launch: ({ installed }) => ({
    command: [process.execPath, peerFile(`${peer}/loop.js`)],
    env: { PEER_HOME: installed },
  }),
})

const upsertsOrDuplicates = (job) =>
  ['rows', 'dedupe', 'sessions', 'interval-join'].includes(job)
    ? 'At least once: a crash duplicates rows'
    : 'Exactly-once state, at-least-once upserts that converge after a crash'

/** One psql session that runs a statement for each chunk of the input, and then waits on its standard input. */
function psql({ db, folder }, chunks, statement) {
  const file = join(folder, 'script.sql')
  const steps = chunks.map((chunk, index) => `${statement(chunk, index)}\n\\echo committed ${chunk.until}\n`)
  writeFileSync(file, `\\echo committed 0\n${steps.join('')}`)
  return { command: ['psql', '-Xq', '-v', 'ON_ERROR_STOP=1', '-f', file, '-f', '-', db.url] }
}

function sumsByAccount(payments) {
  const sums = new Map()
  for (const { account, cents } of payments) sums.set(account, (sums.get(account) ?? 0) + cents)
  return [...sums.keys()].sort().map((account) => `${account}\t${sums.get(account)}`)
}

/**
 * `launch` gives a command that runs until it is killed. After each commit, it prints `committed` and the number
 * of records so far, unless it `commitsToGroup`, in which case the group's offsets say the same.
 */
export const CONTENDERS = {
  onceward: {
    title: 'Onceward',
    guarantee: (job) =>
      job === 'log-router' ? 'Exactly once, with fsync' : 'Exactly once, atomic with offsets',
    launch: () => ({ command: [process.execPath, script('onceward')] }),
  },
  kafkajs: {
    title: `kafkajs ${pinned('kafkajs/package.json', /"kafkajs": "(.*)"/)} and pg`,
    ...loop('kafkajs'),
  },
  confluent: {
    title: `Confluent JS ${pinned('confluent/package.json', /javascript": "(.*)"/)} and pg`,
    ...loop('confluent', FROM_SOURCE),
  },
  spark: {
    title: `Spark ${mavenVersion('spark')}`,
    guarantee: (job) =>
      job === 'log-router'
        ? 'Exactly once to readers of its metadata log, with no fsync'
        : 'Exactly once: the batch id is in the transaction',
    install: () => installFromMaven('spark', ['SparkJob.java']),
    launch: ({ installed, folder }) => ({
      command: java(installed, 'SparkJob', folder),
      env: { SPARK_LOCAL_IP: '127.0.0.1', SPARK_LOCAL_HOSTNAME: 'localhost' },
    }),
  },
  flink: {
    title: `Flink ${mavenVersion('flink')}`,
    guarantee: upsertsOrDuplicates,
    commitsToGroup: true,
    install: () => installFromMaven('flink', ['FlinkJob.java']),
    launch: ({ installed, folder }) => ({ command: java(installed, 'FlinkJob', folder) }),
  },
  'kafka-streams': {
    title: `Kafka Streams ${mavenVersion('kafka-streams')}`,
    guarantee: () => 'Exactly once to a topic, which is less work: nothing reaches PostgreSQL',
    commitsToGroup: true,
    install: () =>
      installFromMaven('kafka-streams', [
        'StreamsJob.java',
        'FirstOfEachKey.java',
        'SharedCache.java',
        'CopyOutput.java',
      ]),
    async launch({ installed, folder, cluster, env }) {
      await cluster.createTopic({ topic: `${env.GROUP}-output`, partitions: 8 })
      return { command: java(installed, 'StreamsJob', folder) }
    },
    afterwards({ installed, folder, env }) {
      const [file, ...args] = java(installed, 'CopyOutput', folder)
      return execute(file, args, { env, timeout: 120_000 })
    },
  },
  quix: {
    title: `Quix Streams ${pinned('quix/requirements.txt', /==(.*)/)}`,
    guarantee: upsertsOrDuplicates,
    commitsToGroup: true,
    install: () => installFromPypi('quix'),
    launch: ({ installed }) => ({
      command: [join(installed, 'venv/bin/python'), peerFile('quix/job.py')],
      copies: 2,
    }),
  },
  'bare-loop': {
    title: 'Bare loop in memory',
    baseline: true,
    launch({ input }) {
      const chunks = input.files('values', (payments) => payments.map(({ value }) => value))
      return { command: [process.execPath, script('bare-loop'), ...chunks.map(({ file }) => file)] }
    },
  },
  copy: {
    title: 'psql \\copy',
    baseline: true,
    launch(run) {
      const toRows = (payments) => payments.map(({ id, account, cents }) => `${id}\t${account}\t${cents}`)
      return psql(run, run.input.files('rows', toRows), ({ file }) => `\\copy entries FROM '${file}'`)
    },
  },
  // The batches are summed, sorted and inside the server before the clock starts.
  upsert: {
    title: "PostgreSQL's bulk upsert",
    baseline: true,
    async launch(run) {
      const chunks = run.input.files('sums', sumsByAccount)
      const staging = chunks.flatMap(({ file }, index) => [
        `--command=CREATE UNLOGGED TABLE batch_${index} (LIKE balances)`,
        `--command=\\copy batch_${index} FROM '${file}'`,
      ])
      await execute('psql', ['-Xq', '-v', 'ON_ERROR_STOP=1', ...staging, '-c', 'VACUUM ANALYZE', run.db.url])
      return psql(
        run,
        chunks,
        (_, index) => `INSERT INTO balances SELECT * FROM batch_${index}
          ON CONFLICT (account) DO UPDATE SET cents = balances.cents + excluded.cents;`,
      )
    },
  },
}
