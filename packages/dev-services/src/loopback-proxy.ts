import { once } from 'node:events'
import { connect, createServer, type Socket } from 'node:net'
import { LOOPBACK } from './ports.ts'

/**
 * Forwards connections from one loopback port to another. An open connection keeps its target when `targetPort`
 * changes.
 */
export class LoopbackProxy {
  /** Where new connections go. */
  targetPort: number
  readonly #listener = createServer({ noDelay: true, pauseOnConnect: true }, (client) => this.#accept(client))
  /** Each socket of a forwarded connection, with the one that its bytes go to. */
  readonly #peers = new Map<Socket, Socket>()
  readonly #held = new Set<Socket>()
  #state: 'open' | 'holding' | 'stalled' = 'open'

  constructor(targetPort: number) {
    this.targetPort = targetPort
  }

  async listen(port: number): Promise<void> {
    await once(this.#listener.listen(port, LOOPBACK), 'listening')
  }

  /** Accepts new connections, but does not forward them until `release`. */
  hold(): void {
    this.#state = 'holding'
  }

  /** Like `hold`, and also stops forwarding the bytes of open connections. */
  stall(): void {
    if (this.#state === 'stalled') return
    this.#state = 'stalled'
    for (const [socket, peer] of this.#peers) socket.unpipe(peer)
  }

  /** Ends `hold` and `stall`. */
  release(): void {
    if (this.#state === 'stalled') for (const [socket, peer] of this.#peers) socket.pipe(peer)
    this.#state = 'open'
    for (const client of this.#held) this.#forward(client)
    this.#held.clear()
  }

  /** Ends every connection, and drops the bytes that have not been passed on. */
  cut(): void {
    for (const socket of [...this.#peers.keys(), ...this.#held]) socket.destroy()
    this.#peers.clear()
    this.#held.clear()
  }

  close(): void {
    this.#listener.close()
    this.cut()
  }

  #accept(client: Socket): void {
    client.on('error', () => {}).once('close', () => this.#held.delete(client))
    if (this.#state === 'open') this.#forward(client)
    else this.#held.add(client)
  }

  #forward(client: Socket): void {
    const server = connect({ host: LOOPBACK, port: this.targetPort, noDelay: true }).on('error', () => {})
    this.#join(client, server)
    this.#join(server, client)
  }

  #join(socket: Socket, peer: Socket): void {
    this.#peers.set(socket, peer)
    socket.pipe(peer)
    socket.once('close', () => {
      this.#peers.delete(socket)
      peer.destroySoon()
    })
  }
}
