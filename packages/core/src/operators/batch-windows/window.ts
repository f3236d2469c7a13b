import type { Operator } from '../../graph/operator.ts'
import { type StateOptions, TableSpec } from '../../state/common/table-spec.ts'
import { type Encoded, valueCodec } from '../../state/encoding/state-codec.ts'
import { parse, stringify } from '../../state/encoding/tagged-json.ts'
import { Slides, type WindowOptions, type WindowPlace, WindowShape } from './slides.ts'

/** The options of `reduceByKeyAndWindow()`. */
export interface ReduceByKeyAndWindowOptions<K, V> extends WindowOptions, StateOptions<V> {
  /** Keeps only these results. With an inverse, a key that it refuses loses its total. */
  readonly filter?: (pair: [K, V]) => boolean
}

/** Keeps each batch's items in one row, and at each slide emits those of the window, oldest first. */
export function window<T>(place: WindowPlace, options: WindowOptions & StateOptions<T>): Operator<T, T> {
  const { name, kind } = place
  const shape = new WindowShape(place, options)
  const spec = new TableSpec<{ value: T }[]>({ name, kind, parameters: shape.parameters }, options, {
    nested: true,
  })
  return {
    kind,
    spread: { by: 'all', perBatch: true },
    tables: [spec, shape.cursor],
    emits: 'results',
    slideMs: shape.slideMs,
    accumulates: true,
    start(context) {
      const { pass, label, emit } = context
      const table = context.state.table(spec)
      const slides = new Slides(shape, context)
      const deferred = pass.defer<{ value: T }>()
      return {
        push: (item) => deferred.push({ value: spec.copyEntry(item, 'null') }),
        prepare: slides.prepare,
        streamBatch: slides.streamBatch,
        async finish() {
          const { time } = context.inputBatch()
          const pane = deferred.items.length > 0 ? slides.paneAt(time) : undefined
          if (pane) {
            const cell = table.cell([pass.time, ...pane])
            await table.load()
            table.edit(cell, pass)
            // The row may exist already, if a former leader of the group had a batch with the same time.
            cell.value = cell.value?.concat(deferred.items) ?? deferred.items
          }
          const slide = slides.advance(time, pane)
          if (slide === undefined) return

          const batches = (await table.all()).map((cell) => ({
            cell,
            key: cell.key as [number, number, number],
          }))
          for (const {
            cell,
            key: [, enters, leaves],
          } of batches.sort((a, b) => a.key[0] - b.key[0])) {
            if (enters <= slide && slide < leaves)
              await pass.derive(label, table.copy(cell), ({ value }) => emit(value))
            if (leaves <= slide + shape.slideMs) table.delete(cell, pass)
          }
        },
      }
    },
  }
}

/** Applies a codec and a migration that were written for values to the `[key, value]` pairs of a window. */
export function forPairs<K, V>(
  options: WindowOptions & StateOptions<V>,
): WindowOptions & StateOptions<[K, V]> {
  const { codec, migrate } = options
  const inner = valueCodec(codec)
  return {
    ...options,
    migrate: migrate && ((old, from) => [(old as [K, V])[0], migrate((old as [K, V])[1], from)]),
    codec: codec && {
      encode: ([key, value]) => stringify([key, inner.encode(value)]),
      decode(bytes) {
        const [key, encoded] = parse(bytes.toString()) as [K, Encoded]
        return [key, inner.decode(encoded)]
      },
    },
  }
}
