// This package sees all three users of the connection options.
import { topic } from '@onceward/sink-kafka'
import { kafka, kafkaOffsets } from '@onceward/source-kafka'
import { describe, expect, test } from 'vitest'

const signal = AbortSignal.abort()
const USERS = [
  ['kafka', (options) => kafka({ topics: ['t'], ...options }), (source) => source.open({ pipeline: 'p' })],
  [
    'kafkaOffsets',
    (options) => kafkaOffsets({ group: 'g', ...options }),
    (store) => store.open({ sources: [] }),
  ],
  ['topic', (options) => topic('t', options), (sink) => sink.open({ signal })],
]
const brokers = '127.0.0.1:1'
const plain = { mechanism: 'plain', username: 'app', password: 'secret' }

describe.for(USERS)('%s()', ([, build, open]) => {
  test.for([
    [{ connectionTimeout: 3000 }, "connectionTimeout must be a duration with its unit, such as '3000ms'"],
    [{ requestTimeout: 45_000 }, "such as '45000ms', but is 45000"],
    [{ reauthenticationThreshold: 1 }, "such as '1ms'"],
    [{ requestTimeout: '0s' }, 'longer than zero'],
    [{ requestTimeout: '30d' }, "at most '1d'"],
    [{ requestTimout: '1s' }, "Did you mean 'requestTimeout'?"],
    [{ brokers: [] }, 'brokers must be'],
    [{ brokers: 'sasl://me:secret@host:9092' }, "Each broker must be 'host:port'"],
    [{ clientId: 7 }, 'clientId must be text'],
    [{ ssl: 'secret' }, 'ssl must be true, false or'],
    [{ socketFactory: {} }, 'socketFactory must be a function'],
    [{ sasl: 'app:secret' }, 'sasl must be an object'],
    [{ sasl: { ...plain, passwort: 'secret' } }, "Did you mean 'password'?"],
    [{ sasl: { mechansim: 'plain' } }, "Did you mean 'mechanism'?"],
    [{ sasl: { ...plain, mechanism: 'scram' } }, "sasl.mechanism must be 'plain' or 'scram-sha-256'"],
    [{ sasl: { ...plain, mechanism: 'oauthbearer' } }, "sasl with oauthbearer has no option 'username'"],
    [{ sasl: { ...plain, password: ['secret'] } }, 'sasl.password must be a string'],
    [{ sasl: { mechanism: 'oauthbearer', oauthBearerProvider: 'secret' } }, 'must be a function'],
  ])('refuses %j at once, even with no brokers set, and shows no secret', ([options, message]) => {
    const attempt = () => build({ brokers: undefined, ...options })
    expect(attempt).toThrow(message)
    expect(attempt).not.toThrow('secret')
  })

  test.for([
    [{ brokers: undefined }, 'brokers must be'],
    [{ brokers, sasl: { ...plain, password: undefined } }, 'sasl.password is not set'],
  ])('refuses %j only at the start', async ([options, message]) => {
    const built = build(options)
    await expect(async () => open(built)).rejects.toThrow(message)
  })

  test.for([
    { connectionTimeout: '3s', requestTimeout: '1m', reauthenticationThreshold: '500ms' },
    { brokers: 'localhost:9092, [::1]:9092', ssl: { ca: 'text' }, sasl: plain },
    { sasl: { mechanism: 'AWS_MSK_IAM', authenticationProvider() {} } },
  ])('takes %j', (options) => {
    expect(() => build({ brokers, ...options })).not.toThrow()
  })
})
