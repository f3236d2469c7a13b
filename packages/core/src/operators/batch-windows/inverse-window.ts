// A window over batch time whose cost per slide does not grow with the window's length.
//
// The problem: reducing the whole window at every slide repeats most of the work of the slide before. If the reduce
// function has an inverse, it is enough to add what enters the window and to take out what leaves it.
//
// There are two tables, beside the cursor of slides.ts. `partials` has the reduced values of one key in one pane, and
// `totals` has the result of one key. A partial goes through three states:
//
// 1. Collecting. Items are reduced into it, and it is due at the slide at which it enters the window.
// 2. In the window. It has been added to the total, and is due at the slide at which it leaves.
// 3. Gone. It has been taken out of the total, and deleted.
//
// A slide loads only the partials that are due.
//
// The invariant: a key's total is the reduction of its partials that are in the window, unless the user's `filter` has
// dropped the total.

import type { Group } from 'fp-ts/lib/Group.js'
import type { Operator } from '../../graph/operator.ts'
import { checkFunction, checkOptions } from '../../shared/option-checks.ts'
import type { Cell } from '../../state/cell.ts'
import { type StateOptions, TableSpec } from '../../state/common/table-spec.ts'
import { encodeKey } from '../../state/encoding/state-key.ts'
import { defined } from '../fold.ts'
import { statefulStep } from '../keyed-step.ts'
import { checkPair, keyTextOf, type Pair } from '../pairs.ts'
import { reduceByKey } from '../per-batch/folds.ts'
import { splitInto } from '../split.ts'
import { type Pane, Slides, type WindowOptions, type WindowPlace, WindowShape } from './slides.ts'

/** A reduce function whose values can be taken out again: `inverse(reduce(a, b), b)` is `a`. Or an fp-ts `Group`. */
export type Invertible<V> =
  | {
      /** Combines two values, the earlier first. */
      readonly reduce: (a: V, b: V) => V
      /** Takes out of a total what leaves the window. */
      readonly inverse: (total: V, leaving: V) => V
    }
  | Group<V>

/**
 * A key's total, and how many of its panes are in the window. It is a list of one, since the table is `nested`: the
 * user's codec applies only to the `value` of each entry.
 */
type Total<V> = [{ value: V; panes: number }]

export interface Emission<K, V> {
  /** `all` is Spark's: every key at every slide. `changes` gives only those that changed, and null for one that left. */
  readonly emit: 'all' | 'changes'
  /** With `all`, a key is dropped once this is false. */
  readonly filter?: (pair: [K, V]) => boolean
}

function functionsOf<V>(reducer: Invertible<V>): { reduce(a: V, b: V): V; inverse(total: V, leaving: V): V } {
  if (typeof reducer === 'object' && reducer !== null && !('concat' in reducer))
    checkOptions('The reducer', reducer, ['reduce', 'inverse'])
  checkFunction('inverse', reducer?.inverse)
  const { reduce, inverse } =
    'concat' in reducer
      ? {
          reduce: reducer.concat,
          inverse: (total: V, leaving: V) => reducer.concat(total, reducer.inverse(leaving)),
        }
      : reducer
  checkFunction('reduce', reduce)
  return {
    reduce: (a, b) => defined('reduce', reduce(a, b)),
    inverse: (a, b) => defined('inverse', inverse(a, b)),
  }
}

export function inverseWindow<K, V>(
  place: WindowPlace,
  reducer: Invertible<V>,
  options: WindowOptions & StateOptions<V>,
  emission: Emission<K, V>,
): Operator<Pair<K, V>, [K, V | null]> {
  const { reduce, inverse } = functionsOf(reducer)
  if (emission.filter !== undefined) checkFunction('filter', emission.filter)
  const { name, kind, afterWindow } = place
  const shape = new WindowShape(place, options)
  const parameters = { ...shape.parameters, inverse: 'given' }
  const totalsSpec = new TableSpec<Total<V>>({ name, kind, parameters }, options, { nested: true })
  const partialsSpec = new TableSpec<V>({ name, kind, parameters, part: 'panes' }, options, {
    composite: true,
  })
  const operator: Operator<Pair<K, V>, [K, V | null]> = {
    kind,
    tables: [totalsSpec, partialsSpec, shape.cursor],
    emits: 'results',
    slideMs: shape.slideMs,
    accumulates: true,
    start(context) {
      const { pass, label, emit } = context
      const [totals, partials] = [context.state.table(totalsSpec), context.state.table(partialsSpec)]
      const slides = new Slides(shape, context)
      let pane: Pane | undefined

      const step = statefulStep(
        context,
        [partials],
        (pair: Pair<K, V>) => partials.cell([checkPair(pair)[0], ...(pane as Pane)]),
        (cell, [, value]) => {
          partials.edit(cell, pass)
          cell.due = pane?.[0]
          cell.value =
            cell.value === undefined
              ? partialsSpec.copy(defined('The value', value), cell.keyText)
              : reduce(cell.value, value)
        },
      )
      // After another window, the items' batch time is known only when that window has finished, so they wait.
      const deferred = pass.defer<Pair<K, V>>()

      const move = (partial: Cell<V>): void => {
        const [key, enters, leaves] = partial.key as [K, ...Pane]
        const cell = totals.cell(key)
        const [total] = cell.value ?? []
        const value = partials.copy(partial)
        totals.edit(cell, pass)
        if (partial.due === enters) {
          partials.edit(partial, pass)
          partial.due = leaves
          cell.value = [{ value: total ? reduce(total.value, value) : value, panes: (total?.panes ?? 0) + 1 }]
        } else {
          partials.delete(partial, pass)
          const gone = !total || (emission.emit === 'changes' && total.panes === 1)
          cell.value = gone ? undefined : [{ value: inverse(total.value, value), panes: total.panes - 1 }]
        }
      }
      const show = (cell: Cell<Total<V>>): void => {
        if (cell.value === undefined) {
          emit([cell.copyOfKey(), null])
          return
        }
        const pair: [K, V] = [cell.copyOfKey(), totals.copy(cell)[0].value]
        if (emission.filter && !emission.filter(pair)) totals.delete(cell, pass)
        else emit(pair)
      }

      return {
        push: afterWindow ? deferred.push : (pair) => pane && step.push(pair),
        async prepare() {
          await slides.prepare()
          pane = slides.paneAt(pass.time)
        },
        streamBatch: slides.streamBatch,
        flush: step.flush,
        async finish() {
          const { time } = context.inputBatch()
          pane = slides.paneAt(time)
          if (pane) await pass.resume(label, deferred, step.push)
          await step.flush()
          const slide = slides.advance(time, partials.edited.length > 0 ? pane : undefined)
          if (slide === undefined) return

          const { cells } = await partials.due(slide, Number.MAX_SAFE_INTEGER)
          const keyOf = (partial: Cell<V>): K => (partial.key as [K])[0]
          for (const partial of cells) totals.cell(keyOf(partial))
          await totals.load()
          // As in Spark, what leaves is taken out before what enters is added.
          const isEntering = (partial: Cell<V>): number =>
            Number(partial.due === (partial.key as [K, ...Pane])[1])
          await pass.derive(
            label,
            cells.sort((a, b) => isEntering(a) - isEntering(b)),
            move,
            (partial) => encodeKey(keyOf(partial)),
          )
          await pass.derive(
            label,
            emission.emit === 'all' ? await totals.all() : [...totals.edited],
            show,
            keyTextOf,
          )
        },
      }
    },
  }
  return {
    ...operator,
    spread: { by: 'all', perBatch: true, split: splitInto(reduceByKey<K, V>(reduce), operator) },
  }
}
