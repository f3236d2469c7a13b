import { afterEach, describe, expect } from 'vitest'
import { uniqueName } from '../../support/database.js'
import { brokers, test } from '../../support/fixtures.js'
import { example, killWorkers, onceward } from '../../support/worker.js'

afterEach(killWorkers)

const MIDNIGHT = Date.UTC(2024, 2, 1)

describe.runIf(brokers)('the word-frequency app', () => {
  test('counts words by UTC day, in the table and in the topic, across a restart', async ({
    db,
    cluster,
    java,
  }) => {
    const [input, output] = [await cluster.createTopic({ partitions: 2 }), uniqueName('frequency')]
    const drain = async (comments) => {
      await cluster.send(
        input,
        comments.map(([timestamp, value]) => ({ timestamp: String(timestamp), value })),
      )
      const env = {
        KAFKA_BROKERS: brokers,
        DATABASE_URL: db.url,
        TOPIC: input,
        OUTPUT_TOPIC: output,
        TZ: 'Asia/Shanghai',
      }
      const worker = onceward(['run', example('word-frequency'), '--drain'], env)
      expect(await worker.exited, worker.stderr).toBe(0)
    }
    await drain([
      [MIDNIGHT - 1, '\ufeffThe map is GREAT, great!\r\n'],
      [MIDNIGHT, '我喜欢游戏的音乐。游戏！'],
      [MIDNIGHT, Buffer.of(0xff)],
      [MIDNIGHT, 'x'.repeat(3000)],
    ])
    await drain([
      [MIDNIGHT + 1, "游戏 café cafe\u0301 don't\0"],
      [MIDNIGHT - 1, 'map '.repeat(50_000)],
    ])

    const expected = {
      '2024-02-29 map': 50_001,
      '2024-02-29 great': 2,
      '2024-03-01 喜欢': 1,
      '2024-03-01 游戏': 3,
      '2024-03-01 音乐': 1,
      '2024-03-01 café': 2,
      "2024-03-01 don't": 1,
    }
    const latest = (rows) => Object.fromEntries(rows.map(({ day, word, count }) => [`${day} ${word}`, count]))
    expect(latest(await db.rows('SELECT day::text, word, count::int FROM word_frequency'))).toEqual(expected)
    const messages = await java.consume(output)
    const changes = messages.map(({ value }) => JSON.parse(value))
    expect(latest(changes)).toEqual(expected)
    expect(new Set(messages.map(({ value }) => String(value))).size).toBe(changes.length)
    expect(messages.map(({ key }) => JSON.parse(key))).toEqual(changes.map(({ day, word }) => [day, word]))
    expect(await db.number('SELECT count(*) FROM onceward.dead_letters')).toBe(2)
  })
})
