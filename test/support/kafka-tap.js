import { connect } from 'node:net'

export const API = {
  Produce: 0,
  ListOffsets: 2,
  OffsetFetch: 9,
  InitProducerId: 22,
  AddPartitionsToTxn: 24,
  AddOffsetsToTxn: 25,
  EndTxn: 26,
  TxnOffsetCommit: 28,
}

/** A `socketFactory` that hands each request to `onRequest(apiKey, send, socket)`, which sends it or not. */
export function tappedSockets(onRequest) {
  return ({ host, port, onConnect }) => {
    const socket = connect(port, host, onConnect)
    const write = socket.write.bind(socket)
    socket.write = (request) => onRequest(request.readInt16BE(4), () => write(request), socket)
    return socket
  }
}

/** Holds back one kind of request until `release`, as a dead network would. */
export function holdRequests(apiKey) {
  const gate = {
    held: [],
    socketFactory: tappedSockets((key, send) =>
      key === apiKey && gate.held ? gate.held.push(send) : send(),
    ),
    release() {
      for (const send of gate.held) send()
      gate.held = undefined
    },
  }
  return gate
}
