import { once } from 'node:events'
import { connect, createServer, type Socket } from 'node:net'
import { LOOPBACK } from './ports.ts'

/** Leads connections from one loopback port to another. A connection stays with the port that it first reached. */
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

  /** New connections are accepted, and wait. */
  hold(): void {
    this.#state = 'holding'
  }

  /** New connections wait, and so do the bytes of those that exist. */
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
