// Tuned: a buffer that has lived through a batch waits for a full collection, and a new one costs a page fault
// for every 4 kB. So large ones are given back by hand, and used again.

/** Smaller buffers may be part of Node's shared pool, and weigh too little to matter. */
const LARGE = 256 * 1024
/** Fetches differ a little in size. Pages that are never written take no memory. */
const HEADROOM = 1.25
const KEEP_MS = 1000

let spares: ArrayBuffer[] = []

/** Its bytes are arbitrary. */
export function allocateBuffer(size: number): Buffer {
  if (size < LARGE) return Buffer.allocUnsafe(size)
  const index = spares.findIndex(({ byteLength }) => size <= byteLength && byteLength <= 2 * size)
  if (index >= 0) return Buffer.from(spares.splice(index, 1)[0] as ArrayBuffer, 0, size)
  // So spares never add to the peak.
  dropSpares()
  return Buffer.allocUnsafeSlow(Math.ceil(HEADROOM * size)).subarray(0, size)
}

/** Gives back the memory behind these views. They are all empty afterwards, so none can show another batch. */
export function freeBuffers(views: Iterable<Uint8Array>): void {
  const large = new Set<ArrayBuffer>()
  for (const { buffer } of views) if (buffer.byteLength >= LARGE) large.add(buffer as ArrayBuffer)
  if (large.size === 0) return
  expiry.refresh()
  spares.push(...move([...large]))
}

/** Moved into objects that nobody keeps, they go with the next minor collection. */
function dropSpares(): void {
  move(spares)
  spares = []
}

const expiry = setTimeout(dropSpares, KEEP_MS).unref()

const move = (buffers: ArrayBuffer[]): ArrayBuffer[] => structuredClone(buffers, { transfer: buffers })
