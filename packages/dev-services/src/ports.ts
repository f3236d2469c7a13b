import { randomInt } from 'node:crypto'
import { connect, createServer } from 'node:net'

export const LOOPBACK = '127.0.0.1'

const handedOut = new Set<number>()

/**
 * Finds loopback ports that nothing listens on. They lie below the range that the operating system uses for outgoing
 * connections, so a port is still free when its server restarts.
 */
export async function freePorts(count: number): Promise<number[]> {
  const ports: number[] = []
  while (ports.length < count) {
    const port = randomInt(12_000, 32_000)
    if (handedOut.has(port)) continue
    handedOut.add(port)
    if (await canListen(port)) ports.push(port)
  }
  return ports
}

function canListen(port: number): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const server = createServer()
    server.once('error', (error: NodeJS.ErrnoException) =>
      error.code === 'EADDRINUSE' ? resolve(false) : reject(error),
    )
    server.listen(port, LOOPBACK, () => server.close(() => resolve(true)))
  })
}

// ApiVersions v0: size, API key, version, correlation id, null client id.
const API_VERSIONS = Buffer.from('0000000a0012000000000001ffff', 'hex')

/** A broker listens before it serves, so only a reply shows that it is up. */
export function kafkaAnswers(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, LOOPBACK, () => socket.write(API_VERSIONS))
    const finish = (answered: boolean): void => {
      socket.destroy()
      resolve(answered)
    }
    socket.setTimeout(2000, () => finish(false))
    socket.once('data', () => finish(true))
    socket.once('error', () => finish(false))
    socket.once('close', () => finish(false))
  })
}
