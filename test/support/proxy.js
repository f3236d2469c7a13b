import { once } from 'node:events'
import { connect, createServer } from 'node:net'

/**
 * A loopback TCP proxy to one loopback port. `onLink` gets each connection, and may replace `toServer` and
 * `toClient`, which by default pass the bytes on.
 */
export async function startProxy(target, onLink = () => {}) {
  const links = new Set()
  const listener = createServer({ noDelay: true }, (client) => {
    const server = connect({ ...target, noDelay: true })
    const link = {
      client,
      server,
      toServer: (chunk) => server.write(chunk),
      toClient: (chunk) => client.write(chunk),
      /** What has been passed to the server still arrives. */
      cut() {
        link.stalled = false
        link.toServer = () => {}
        client.destroy()
        server.end()
      },
      /** Swallows everything from now on, even a close, as a dead network does. */
      stall() {
        link.stalled = true
        link.toServer = link.toClient = () => {}
      },
    }
    links.add(link)
    client.on('data', (chunk) => link.toServer(chunk))
    server.on('data', (chunk) => client.destroyed || link.toClient(chunk))
    client.on('error', () => {}).on('close', () => link.stalled || server.end())
    server.on('error', () => {})
    server.on('close', () => {
      if (link.stalled) return
      client.end()
      links.delete(link)
    })
    onLink(link)
  })
  await once(listener.listen(0, '127.0.0.1'), 'listening')
  return {
    port: listener.address().port,
    cutAll() {
      for (const link of links) link.cut()
    },
    close() {
      listener.close()
      for (const { client, server } of links) for (const socket of [client, server]) socket.destroy()
    },
  }
}

/** What can happen to a batch's COMMIT. Each gets the link and the bytes of the COMMIT. */
export const COMMIT_FAULTS = {
  'cut before': (link) => link.cut(),
  'cut during': (link, commit) => {
    link.server.write(commit)
    link.cut()
  },
  'cut after': (link, commit) => {
    link.toClient = () => link.cut()
    link.server.write(commit)
  },
  'request dropped': (link) => link.stall(),
  'reply dropped': (link, commit) => {
    link.server.write(commit)
    link.stall()
  },
}

/** A proxy to PostgreSQL. `intercept(link, chunk, movesOffsets)` sees what clients send, and returns true to keep it. */
export async function startPostgresProxy(databaseUrl, intercept = () => false) {
  const url = new URL(databaseUrl)
  const armed = []
  const proxy = await startProxy({ host: url.hostname, port: Number(url.port || 5432) }, (link) => {
    let movedOffsets = false
    // Once the statement is prepared, only its name is sent.
    let mark = 'WITH moved AS'
    link.toServer = (chunk) => {
      mark = /(onceward_\d+\0)WITH moved AS/.exec(chunk.toString('latin1'))?.[1] ?? mark
      const movesOffsets = chunk.includes(mark)
      if (intercept(link, chunk, movesOffsets)) return
      const commitsBatch = movedOffsets && chunk.includes('COMMIT\0')
      movedOffsets = movesOffsets || (movedOffsets && !commitsBatch)
      if (commitsBatch && armed.length > 0) armed.shift()(link, chunk)
      else link.server.write(chunk)
    }
  })
  return {
    close: proxy.close,
    cutAll: proxy.cutAll,
    url: Object.assign(url, { hostname: '127.0.0.1', port: proxy.port }).href,
    /** Resolves when `fault` has hit the next COMMIT of a batch. */
    atNextCommit: (fault) =>
      new Promise((resolve) => armed.push((link, commit) => resolve(fault(link, commit)))),
  }
}

function framed(deliver) {
  let pending = Buffer.alloc(0)
  return (chunk) => {
    pending = Buffer.concat([pending, chunk])
    while (pending.length >= 4 && pending.length >= 4 + pending.readInt32BE()) {
      const end = 4 + pending.readInt32BE()
      deliver(pending.subarray(4, end))
      pending = pending.subarray(end)
    }
  }
}

function withSize(frame) {
  const size = Buffer.alloc(4)
  size.writeInt32BE(frame.length)
  return Buffer.concat([size, frame])
}

/** A proxy to one Kafka broker. `tamper(apiKey, reply)` may return other bytes for a reply. */
export async function startKafkaProxy(brokers, tamper) {
  const [host, port] = brokers.split(',')[0].split(':')
  const proxy = await startProxy({ host, port: Number(port) }, (link) => {
    const apiKeys = []
    link.toServer = framed((request) => {
      apiKeys.push(request.readInt16BE())
      link.server.write(withSize(request))
    })
    link.toClient = framed((reply) => link.client.write(withSize(tamper(apiKeys.shift(), reply) ?? reply)))
  })
  return { close: proxy.close, socketFactory: ({ onConnect }) => connect(proxy.port, '127.0.0.1', onConnect) }
}
