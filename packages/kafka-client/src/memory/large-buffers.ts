// Reuses the large buffers that fetches are read into.
//
// A buffer that has lived through a batch is reclaimed only by a full garbage collection, and a new buffer
// costs a page fault for every 4 kB. So the reader frees large buffers explicitly, and they are kept as spares
// for a second.
//
// Freeing transfers the memory to a new `ArrayBuffer`, which leaves every old view empty. Code that has kept a
// view by mistake can therefore never see the bytes of a later batch.

/** Smaller buffers may be part of Node's shared pool, and weigh too little to matter. */
const LARGE = 256 * 1024
/** Fetches differ a little in size, so a buffer gets extra room. Pages that are never written take no memory. */
const HEADROOM = 1.25
const KEEP_MS = 1000

let spares: ArrayBuffer[] = []

/** Returns a buffer with arbitrary contents, made from a spare if one fits. */
export function allocateBuffer(size: number): Buffer {
  if (size < LARGE) return Buffer.allocUnsafe(size)
  const index = spares.findIndex(({ byteLength }) => size <= byteLength && byteLength <= 2 * size)
  if (index >= 0) return Buffer.from(spares.splice(index, 1)[0] as ArrayBuffer, 0, size)
  // No spare fits. They are dropped before more is allocated, so that they never raise the peak memory.
  dropSpares()
  return Buffer.allocUnsafeSlow(Math.ceil(HEADROOM * size)).subarray(0, size)
}

/** Turns the large buffers behind these views into spares. Every view of those buffers is empty afterwards. */
export function freeBuffers(views: Iterable<Uint8Array>): void {
  const large = new Set<ArrayBuffer>()
  for (const { buffer } of views) if (buffer.byteLength >= LARGE) large.add(buffer as ArrayBuffer)
  if (large.size === 0) return
  expiry.refresh()
  spares.push(...move([...large]))
}

/** The memory is moved into new objects that nothing refers to, so the next minor collection reclaims it. */
function dropSpares(): void {
  move(spares)
  spares = []
}

const expiry = setTimeout(dropSpares, KEEP_MS).unref()

const move = (buffers: ArrayBuffer[]): ArrayBuffer[] => structuredClone(buffers, { transfer: buffers })
