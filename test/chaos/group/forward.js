import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { pipeline } from 'node:stream'

export async function forward(from, to) {
  const server = createServer({ noDelay: true }, (client) =>
    pipeline(client, connect({ ...to, noDelay: true }), client, () => client.destroy()),
  )
  await once(server.listen(from), 'listening')
  return server
}
