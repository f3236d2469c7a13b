import { topic } from '@onceward/sink-kafka'
import { expect, test } from 'vitest'

test.for([
  ['a b', {}, 'A topic name must be'],
  ['out', undefined, 'The options of topic() must be an object'],
  ['out', { compresion: 'lz4' }, "Did you mean 'compression'?"],
  ['out', { compression: 'brotli' }, "compression must be 'none' or 'gzip' or 'snappy' or 'lz4'"],
  ['out', { value: JSON.stringify }, 'value must be an encoder'],
  ['out', { partition: 0 }, 'partition must be a function'],
  ['out', { create: { partitions: 0 } }, 'create.partitions must be'],
  ['out', { create: { config: 'compact' } }, 'create.config must be an object'],
  ['out', { create: { partitons: 3 } }, "Did you mean 'partitions'?"],
  ['out', { create: { config: { 'retention.ms': undefined } } }, "create.config['retention.ms'] must be"],
  ['out', { discoverEvery: '30d' }, "discoverEvery must be at most '1d'"],
])('topic(%j, %j) is refused at once', ([name, options, message]) => {
  expect(() => topic(name, options)).toThrow(message)
})
