// Sends 100 made-up comments a second to TOPIC, which it creates, until it is interrupted.
import { setTimeout as sleep } from 'node:timers/promises'
import kafkajs from 'kafkajs'

const { KAFKA_BROKERS, TOPIC = 'comments' } = process.env
if (!KAFKA_BROKERS) throw new Error("Set KAFKA_BROKERS to 'host:port'")

const LANGUAGES = [
  {
    subjects: ['The new map ', 'This boss ', 'The server '],
    verdicts: ['is great!', 'is too hard.', 'lags.'],
  },
  { subjects: ['这个游戏', '新的地图', '今天的活动'], verdicts: ['很好玩！', '太难了。', '非常有趣。'] },
]

const pick = <T>(choices: readonly T[]): T => choices[Math.floor(Math.random() * choices.length)] as T

function randomComment(): { value: string } {
  const { subjects, verdicts } = pick(LANGUAGES)
  return { value: pick(subjects) + pick(verdicts) }
}

const client = new kafkajs.Kafka({ brokers: KAFKA_BROKERS.split(','), logLevel: kafkajs.logLevel.NOTHING })
const admin = client.admin()
await admin.createTopics({ topics: [{ topic: TOPIC, numPartitions: 4 }], waitForLeaders: false })
await admin.disconnect()

const producer = client.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner })
await producer.connect()
for (;;) {
  await producer.send({ topic: TOPIC, messages: Array.from({ length: 10 }, randomComment) })
  await sleep(100)
}
