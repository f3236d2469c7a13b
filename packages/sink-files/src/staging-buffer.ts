import type { SinkBuffer } from '@onceward/core/connector'
import type { Format } from './formats/format.ts'
import { type Group, GroupedRows } from './grouped-rows.ts'
import { encodeManifest, filesOf, type Manifest, newManifest } from './manifest.ts'
import type { OpenOutput } from './open-output.ts'

/** Collects a batch's items, and makes durable, hidden files of them. */
export function stagingBuffer<T, Row>(
  output: OpenOutput,
  directoryOf: (item: T) => readonly unknown[],
  format: Format<T, Row>,
): SinkBuffer<T> {
  const { target, each } = output
  const rows = new GroupedRows<Row>()
  let manifest: Manifest | undefined
  return {
    add: (item) => rows.add(directoryOf(item), format.rowOf(item)),
    truncate: (count) => rows.truncate(count),
    async stage(batch) {
      const groups = rows.groups()
      if (groups.length === 0) return []
      const directories = groups.map(({ directory }) => directory)
      manifest = newManifest(output, batch, format.extension, directories)
      await target.makeDirectory(manifest.staging)
      await each(filesOf(manifest), async ({ staged }, index) =>
        target.write(staged, await format.pack((groups[index] as Group<Row>).rows)),
      )
      await target.persist([manifest.staging])
      return [encodeManifest(manifest)]
    },
    async discard() {
      if (manifest) await target.remove(manifest.staging)
    },
  }
}
