/** Smaller buffers may be part of Node's shared pool, and weigh too little to matter. */
const SMALLEST_FREED = 256 * 1024

/**
 * Gives back the memory behind these views, which are all empty afterwards. A buffer that has lived through a
 * batch waits for a full collection. Moved into a new object that nobody keeps, it goes with the next minor one.
 */
export function free(views: Iterable<Uint8Array>): void {
  const transfer = new Set<ArrayBuffer>()
  for (const { buffer } of views) if (buffer.byteLength >= SMALLEST_FREED) transfer.add(buffer as ArrayBuffer)
  if (transfer.size > 0) structuredClone([...transfer], { transfer: [...transfer] })
}
