import type { Operator } from '../../graph/operator.ts'
import { checkOptions } from '../../shared/option-checks.ts'
import type { Cell } from '../../state/cell.ts'
import {
  EXPIRING_STATE_OPTIONS,
  type ExpiringStateOptions,
  TableSpec,
} from '../../state/common/table-spec.ts'
import type { Encoded } from '../../state/encoding/state-codec.ts'
import { encodeKey } from '../../state/encoding/state-key.ts'
import { type Aggregator, folderOf } from '../fold.ts'
import { keyedStep, TouchedCells } from '../keyed-step.ts'
import { keyTextOf, type Pair } from '../pairs.ts'
import { foldPairs } from '../per-batch/folds.ts'
import { splitInto } from '../split.ts'

const kind = 'aggregate'

/** One batch's result for a key on its way through the shuffle, encoded and versioned like state. */
type PartialResult = readonly [encoded: Encoded, version: number]

export function aggregate<K, V, State>(
  name: string,
  aggregator: Aggregator<V, State>,
  options: ExpiringStateOptions<State>,
): Operator<Pair<K, V>, [K, State]> {
  checkOptions('aggregate()', options, EXPIRING_STATE_OPTIONS)
  const spec = new TableSpec<State>({ name, kind }, options, { expires: true })
  const { add, merge } = folderOf('aggregate()', aggregator, options.codec)
  const split =
    merge &&
    splitInto(
      partials<K, V, State>(spec, add),
      running<K, PartialResult, State>(spec, (state, [encoded, version], key) => {
        const bytes = Buffer.from(encoded as Uint8Array)
        const partial = spec.decode(spec.adopt({ key, bytes, version, due: undefined }), key)
        return state === undefined ? partial : merge(state, partial)
      }),
    )
  return {
    ...running<K, V, State>(spec, add),
    spread: { by: 'key', split },
    revises: true,
    accumulates: true,
  }
}

function running<K, V, State>(
  spec: TableSpec<State>,
  add: (state: State | undefined, value: V, keyText: string) => State,
): Operator<Pair<K, V>, [K, State]> {
  return {
    kind,
    tables: [spec],
    emits: 'results',
    folds: true,
    start(context) {
      const { pass, label, emit } = context
      const table = context.state.table(spec)
      const touched = context.isStepwise ? new TouchedCells<State>(pass) : undefined
      const show = (cell: Cell<State>): void => emit([cell.copyOfKey(), table.copy(cell)])
      const apply = (cell: Cell<State>, pair: Pair<K, V>): void => {
        table.touch(cell, pass)
        cell.value = add(cell.value, pair[1], cell.keyText)
        touched?.add(cell)
      }
      const step = keyedStep(context, table, apply, touched && { after: () => touched.take().forEach(show) })
      return {
        ...step,
        async finish() {
          const changed = touched ? [] : table.edited.filter((cell) => cell.value !== undefined)
          await pass.derive(label, changed, show, keyTextOf)
        },
      }
    },
  }
}

function partials<K, V, State>(
  spec: TableSpec<State>,
  add: (state: State | undefined, value: V) => State,
): Operator<Pair<K, V>, Pair<K, PartialResult>> {
  const fold = foldPairs<K, V, State>(kind, (before, value) => add(before?.[1], value))
  return {
    kind,
    emits: 'results',
    start: (context) =>
      fold.start({
        ...context,
        emit: ([key, state]) =>
          context.emit([key, [spec.encode(state, encodeKey(key)), spec.signature.version]]),
      }),
  }
}
