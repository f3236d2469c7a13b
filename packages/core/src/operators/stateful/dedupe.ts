import type { Operator } from '../../graph/operator.ts'
import type { Duration } from '../../shared/duration.ts'
import { checkDuration, checkFunction, checkOptions } from '../../shared/option-checks.ts'
import { TableSpec } from '../../state/common/table-spec.ts'
import type { Key } from '../../state/encoding/state-key.ts'
import { statefulStep } from '../keyed-step.ts'
import { refusePromise } from '../stateless.ts'

/** The options of `dedupe()`. */
export interface DedupeOptions<T> {
  /** The business key. */
  key(item: T): Key
  /** How long a key is remembered, in batch time from its first item. */
  readonly ttl: Duration
}

export function dedupe<T>(name: string, options: DedupeOptions<T>): Operator<T, T> {
  const kind = 'dedupe'
  checkOptions('dedupe()', options, ['key', 'ttl'])
  checkFunction('key', options.key)
  checkDuration('ttl', options.ttl)
  const spec = new TableSpec<true>({ name, kind }, { ttl: options.ttl }, { expires: true })
  return {
    kind,
    spread: { by: 'key', keyOf: (item) => refusePromise(options.key(item as T)) },
    tables: [spec],
    needsOrder: true,
    start(context) {
      const { pass, emit } = context
      const table = context.state.table(spec)
      const step = statefulStep(
        context,
        [table],
        (item: T) => table.cell(refusePromise(options.key(item))),
        (cell, item) => {
          if (table.peek(cell, pass)) return
          table.touch(cell, pass)
          cell.value = true
          emit(item)
        },
      )
      return { push: step.push, flush: step.flush }
    },
  }
}
