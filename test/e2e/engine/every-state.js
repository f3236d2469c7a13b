// A pipeline with one operator of each kind of state. All results go to one table with no unique key.
import { json, pipeline } from '@onceward/core'
import { table } from '@onceward/sink-postgres'
import { file } from '@onceward/source-files'
import { postgresStore } from '@onceward/state-store'

const { DATABASE_URL, INPUT_FILE } = process.env

const app = pipeline('every-state', { store: postgresStore(DATABASE_URL), limits: { maxRecords: 3 } })
const events = app.from(file({ path: INPUT_FILE, value: json() })).values()
const numbers = events.map(({ key, n }) => [key, n])
const timed = events.eventTime('at', { time: ({ at }) => at, idleAfter: '1h' }).map(({ key, n }) => [key, n])
const sum = { empty: 0, concat: (a, b) => a + b, inverse: (a) => -a }
const bounds = ({ key, start, value }) => [key, start.getTime(), value]
const alarm = (clock, timeOf) => ({
  onItem: (n, context) => n === 1 && context.setTimer(clock, timeOf(context)),
  onTimer: (_timer, context) => context.emit(context.key),
})
const slides = { length: '1h', slide: '200ms' }

const RESULTS = {
  aggregate: numbers.aggregate('aggregate', sum, { ttl: '1h' }),
  updateStateByKey: numbers.updateStateByKey('update', (values, list = []) => [...list, ...values]),
  mapWithState: numbers.mapWithState(
    'map',
    (_key, n, state) => state.update((state.get() ?? 0) + n) ?? state.get(),
    { initialState: () => [['a', 100]] },
  ),
  dedupe: numbers.dedupe('dedupe', { key: ([key]) => key, ttl: '1h' }),
  joinTable: numbers
    .filter(([, n]) => n === 8)
    .joinTable(
      'table',
      numbers.filter(([, n]) => n === 1),
    ),
  runningTop: numbers.runningTop('top', { count: 2, by: (n) => n }),
  wallTimer: numbers.process(
    'wall',
    alarm('wall', ({ now }) => now + 1500),
  ),
  eventTimer: timed.process(
    'event',
    alarm('event', ({ eventTime }) => eventTime + 50),
  ),
  window: numbers
    .values()
    .window('window', slides)
    .transform((items) => [items]),
  inverseWindow: numbers.windowChanges('inverse', sum, slides),
  tumbling: timed.eventWindow('tumbling', sum, { tumbling: '100ms' }).map(bounds),
  session: timed.eventWindow('session', sum, { session: '30ms' }).map(bounds),
  intervalJoin: timed
    .filter(([, n]) => n < 4)
    .intervalJoin(
      'join',
      timed.filter(([, n]) => n >= 4),
      { after: '40ms', type: 'left' },
    ),
}
for (const [operator, stream] of Object.entries(RESULTS))
  stream.map((result) => ({ operator, result })).to(table('results').insert())

export default app
