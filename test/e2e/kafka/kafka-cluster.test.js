// A cluster of its own, with three brokers and a secured listener, since these tests break it.
import { execFileSync } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { startKafka } from '@onceward/dev-services'
import { freePorts } from '@onceward/dev-services/internal'
import { Client, CODE, checkConnection, fetchRequest } from '@onceward/kafka-client/internal'
import kafkajs from 'kafkajs'
import { afterAll, beforeAll, describe, expect, onTestFinished } from 'vitest'
import { connectCluster } from '../../support/cluster.js'
import { collector } from '../../support/collector.js'
import { failureOf, brokers as sharedBrokers, test } from '../../support/fixtures.js'
import { startJavaClient } from '../../support/java-client.js'
import { forwarder, valuesIn } from '../../support/kafka-output.js'
import { until } from '../../support/until.js'

const PASSWORD = 'open-sesame-123'
/** Of logins with SCRAM-SHA-256. It is below the default reauthenticationThreshold, and below what a restart takes. */
const SESSION_MS = 3000
const SECRETS = ['secret 0', 'secret 1', 'secret 2']
let folder
let kafka
let cluster
let java
let secure

function securedListener(ports, keyStore) {
  const module = (name, options = '') =>
    `org.apache.kafka.common.security.${name}LoginModule required ${options};`
  return (defaults) => {
    const listener = `SECURE://127.0.0.1:${ports[defaults['node.id']]}`
    return {
      ...defaults,
      listeners: `${defaults.listeners},${listener}`,
      'advertised.listeners': `${defaults['advertised.listeners']},${listener}`,
      'listener.security.protocol.map': `${defaults['listener.security.protocol.map']},SECURE:SASL_SSL`,
      'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
      'super.users': 'User:ANONYMOUS;User:app',
      'ssl.keystore.type': 'PEM',
      'ssl.keystore.location': keyStore,
      'sasl.enabled.mechanisms': 'PLAIN,SCRAM-SHA-256,SCRAM-SHA-512,OAUTHBEARER',
      'listener.name.secure.plain.sasl.jaas.config': module(
        'plain.Plain',
        `user_app="${PASSWORD}" user_limited="${PASSWORD}"`,
      ),
      'listener.name.secure.scram-sha-256.sasl.jaas.config': module('scram.Scram'),
      'listener.name.secure.scram-sha-256.connections.max.reauth.ms': SESSION_MS,
      'listener.name.secure.scram-sha-512.sasl.jaas.config': module('scram.Scram'),
      'listener.name.secure.oauthbearer.sasl.jaas.config': module(
        'oauthbearer.OAuthBearer',
        'unsecuredLoginStringClaim_sub="broker"',
      ),
    }
  }
}

function unsignedToken(secondsLeft = 3600) {
  const encode = (claims) => Buffer.from(JSON.stringify(claims)).toString('base64url')
  const now = Math.floor(Date.now() / 1000)
  return `${encode({ alg: 'none' })}.${encode({ sub: 'app', iat: now - 7200, exp: now + secondsLeft })}.`
}

describe.runIf(sharedBrokers)('a cluster of three', () => {
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'onceward-tls-'))
    const [key, cert, keyStore] = ['key.pem', 'cert.pem', 'store.pem'].map((name) => join(folder, name))
    const keyKind = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256']
    const subject = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=IP:127.0.0.1']
    execFileSync(
      'openssl',
      ['req', '-x509', ...keyKind, '-nodes', '-keyout', key, '-out', cert, ...subject],
      { stdio: 'ignore' },
    )
    writeFileSync(keyStore, readFileSync(key, 'utf8') + readFileSync(cert, 'utf8'))
    const ports = await freePorts(3)
    kafka = await startKafka({ nodes: 3, configure: securedListener(ports, keyStore) })
    cluster = connectCluster(kafka.brokers)
    const addUser = async () => {
      java = await startJavaClient(kafka.brokers)
      await java.call({ do: 'addScramUser', user: 'app', password: PASSWORD })
    }
    const fillTopic = async () => {
      const topic = await cluster.createTopic({ partitions: 3 })
      await cluster.send(
        topic,
        SECRETS.map((value, partition) => ({ partition, value })),
      )
      return topic
    }
    const [topic] = await Promise.all([fillTopic(), addUser()])
    secure = {
      brokers: ports.map((port) => `127.0.0.1:${port}`),
      topics: [topic],
      ssl: { ca: readFileSync(cert) },
    }
  })

  afterAll(async () => {
    java?.stop()
    await cluster?.close()
    await kafka?.stop()
    rmSync(folder, { recursive: true })
  })

  test('is read over TLS with plain, by a worker whose heartbeats keep their own thread', async ({ db }) => {
    const sasl = { mechanism: 'plain', username: 'app', password: PASSWORD }
    const copy = collector(db, { ...secure, sasl })
    await copy.start({ standby: true })
    expect(await copy.waitFor(3)).toEqual(SECRETS)
    expect(copy.logs.join()).not.toContain('heartbeats share the main thread')
  })

  test.for(['scram-sha-256', 'scram-sha-512', 'oauthbearer'])(
    'is read over TLS with %s',
    async (mechanism, { db }) => {
      const sasl =
        mechanism === 'oauthbearer'
          ? { mechanism, oauthBearerProvider: async () => ({ value: unsignedToken() }) }
          : { mechanism, username: 'app', password: PASSWORD }
      expect(await collector(db, { ...secure, sasl }).drainValues()).toEqual(SECRETS)
    },
  )

  test.for(['plain', 'scram-sha-512'])(
    'refuses a wrong %s password at once, which stays out of the logs',
    async (mechanism, { db }) => {
      const copy = collector(db, { ...secure, sasl: { mechanism, username: 'app', password: 'hunter2' } })
      const error = await failureOf(copy.start())
      expect(error).toMatchObject({
        code: 'ACCESS_DENIED',
        message: expect.stringContaining('authentication failed'),
      })
      expect(copy.retries).toEqual([])
      expect(copy.logs.join()).not.toContain('hunter2')
    },
  )

  test('refuses an expired token at once', async ({ db }) => {
    const sasl = {
      mechanism: 'oauthbearer',
      oauthBearerProvider: async () => ({ value: unsignedToken(-60) }),
    }
    const copy = collector(db, { ...secure, sasl }, { retry: { giveUpAfter: '0s' } })
    expect(await failureOf(copy.start())).toMatchObject({
      code: 'ACCESS_DENIED',
      message: expect.stringContaining('invalid_token'),
    })
  })

  test('is not read from a follower, whose log may be stale', async () => {
    const topic = await cluster.createTopic({ replicaAssignment: [{ partition: 0, replicas: [0, 1] }] })
    const connection = checkConnection({ brokers: kafka.brokers })()
    const client = new Client(connection)
    onTestFinished(() => client.close())
    const request = fetchRequest([{ topic, partition: 0, offset: 0n, maxBytes: 1 }], {
      maxBytes: 1,
      holdMs: 0,
    })
    const codeAt = async (node) =>
      (await client.send(connection.seeds[node], request)).partitions[0].errorCode
    await cluster.send(topic, ['on both'])
    expect([await codeAt(0), await codeAt(1)]).toEqual([CODE.none, CODE.notLeader])
  })

  test('is refused at once if its certificate is not trusted', async ({ db }) => {
    const error = await failureOf(collector(db, { ...secure, ssl: true }).start())
    expect(error).toMatchObject({ code: 'ACCESS_DENIED', message: expect.stringContaining('certificate') })
  })

  test('heals when a leader moves and when a broker restarts, and renews a short login meanwhile', async ({
    db,
  }) => {
    const placement = {
      replicaAssignment: [{ partition: 0, replicas: [0] }],
      config: { 'min.insync.replicas': 1 },
    }
    const topic = await cluster.createTopic(placement)
    const sasl = { mechanism: 'scram-sha-256', username: 'app', password: PASSWORD }
    const copy = collector(db, { ...secure, topics: [topic], sasl })
    const run = await copy.start()
    await java.send(topic, [{ value: 'a' }])
    await copy.waitFor(1)
    await java.call({ do: 'moveLeader', topic, to: 1 })
    await java.send(topic, [{ value: 'b' }])
    await copy.waitFor(2)
    await kafka.kill(1, 'SIGKILL')
    await until(() => run.status.state === 'retrying')
    await kafka.restart(1)
    await java.send(topic, [{ value: 'c' }])
    expect(await copy.waitFor(3)).toEqual(['a', 'b', 'c'])
    await until(() => run.status.state === 'running')
  })

  test('is written to with the documented permissions, and refuses at once without them', async ({ db }) => {
    const [input, output] = [await cluster.createTopic(), await cluster.createTopic()]
    await java.send(input, [{ value: 'a' }])
    const sasl = { mechanism: 'plain', username: 'limited', password: PASSWORD }
    const sink = { brokers: secure.brokers, ssl: secure.ssl, sasl }
    const copy = forwarder(db, { input, output, sink, source: { brokers: kafka.brokers } })
    expect((await failureOf(copy.drain())).code).toBe('ACCESS_DENIED')
    expect(copy.retries).toEqual([])

    const { AclOperationTypes: operations, AclResourceTypes: kinds, ResourcePatternTypes: patterns } = kafkajs
    const acl = [
      [kinds.TOPIC, output, operations.WRITE],
      [kinds.TOPIC, output, operations.READ],
      [kinds.TOPIC, output, operations.DESCRIBE_CONFIGS],
      [kinds.GROUP, 'onceward.test.', operations.READ],
      [kinds.TRANSACTIONAL_ID, 'onceward.test.', operations.WRITE],
    ].map(([resourceType, resourceName, operation]) => ({
      resourceType,
      resourceName,
      operation,
      resourcePatternType: patterns.PREFIXED,
      principal: 'User:limited',
      host: '*',
      permissionType: kafkajs.AclPermissionTypes.ALLOW,
    }))
    await cluster.admin.createAcls({ acl })
    // Each broker learns of them in its own time.
    await until(() =>
      copy.drain().then(
        () => true,
        ({ code }) => expect(code).toBe('ACCESS_DENIED') && false,
      ),
    )
    expect(await valuesIn(java, output)).toEqual(['a'])
  })

  test('gets each message once when the leader of an output moves and when it is killed', async ({ db }) => {
    const placed = (broker) => ({
      replicaAssignment: [{ partition: 0, replicas: [broker] }],
      config: { 'min.insync.replicas': 1 },
    })
    const [input, output] = [await cluster.createTopic(placed(0)), await cluster.createTopic(placed(0))]
    const options = { brokers: kafka.brokers }
    const copy = forwarder(db, { input, output, source: options, sink: options })
    const run = await copy.start()
    const arrived = (count) => until(async () => (await valuesIn(java, output)).length >= count)
    await java.send(input, [{ value: 'a' }])
    await arrived(1)
    await java.call({ do: 'moveLeader', topic: output, to: 2 })
    await java.send(input, [{ value: 'b' }])
    await arrived(2)

    await kafka.kill(2, 'SIGKILL')
    await java.send(input, [{ value: 'c' }])
    await until(
      () => copy.retries.some(({ code }) => code === 'OUTPUT_UNAVAILABLE') && run.status.state === 'retrying',
    )
    await kafka.restart(2)
    await java.send(input, [{ value: 'd' }])
    await arrived(4)
    await run.stop()
    expect(await valuesIn(java, output)).toEqual(['a', 'b', 'c', 'd'])
  })

  test('stops the pipeline when an unclean election truncates the log and it grows again', async ({ db }) => {
    const config = { 'min.insync.replicas': 1, 'unclean.leader.election.enable': true }
    const topic = await cluster.createTopic({
      replicaAssignment: [{ partition: 0, replicas: [0, 1] }],
      config,
    })
    const send = (values) =>
      java.send(
        topic,
        values.map((value) => ({ value })),
        { 'enable.idempotence': false },
      )
    await send(['on both'])
    await kafka.kill(1, 'SIGKILL')
    await send(['on one only'])
    const copy = collector(db, { brokers: kafka.brokers, topics: [topic] })
    await copy.drain()
    await kafka.kill(0, 'SIGKILL')
    await kafka.restart(1)
    expect((await send(['in its place', 'and more']))[0]).toBe(1)

    const error = await failureOf(copy.drain())
    expect(error).toMatchObject({
      code: 'INPUT_REWRITTEN',
      message: expect.stringContaining('offset 1 now holds another record'),
    })
    expect(await copy.values()).toEqual(['on both', 'on one only'])
  })
})
