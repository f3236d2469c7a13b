import net, { type OnReadOpts, type Socket } from 'node:net'
import tls from 'node:tls'
import type { ISocketFactoryArgs } from 'kafkajs'
import { FrameAssembler } from './frame-assembler.ts'

const KEEP_ALIVE_MS = 60_000
const FIRST_READ_BYTES = 16 * 1024

/**
 * Opens a socket that emits one `data` event for each whole frame. Once the length of a frame is known, the
 * rest of it is read straight into the buffer of that frame, which saves a copy.
 */
export function openSocket({ host, port, ssl, onConnect }: ISocketFactoryArgs): Socket {
  const frames = new FrameAssembler()
  const start = Buffer.allocUnsafe(FIRST_READ_BYTES)
  const deliver = (frame: Buffer): void => void socket.emit('data', frame)
  const onread: OnReadOpts = {
    buffer: () => frames.rest() ?? start,
    callback(count, buffer) {
      try {
        if (buffer === start) frames.push(start.subarray(0, count), deliver)
        else frames.advance(count, deliver)
      } catch (error) {
        socket.destroy(error as Error)
      }
      return true
    },
  }
  const target = { host, port, onread }
  const socket = ssl
    ? tls.connect({ ...target, ...(!net.isIP(host) && { servername: host }), ...ssl }, onConnect)
    : net.connect(target, onConnect)
  return socket.setKeepAlive(true, KEEP_ALIVE_MS)
}
