import type { Operator } from '../../graph/operator.ts'
import type { Duration } from '../../shared/duration.ts'
import { OncewardError } from '../../shared/errors.ts'
import { checkChoice, checkDuration, checkOptions } from '../../shared/option-checks.ts'
import { STATE_OPTIONS, type StateOptions } from '../../state/common/table-spec.ts'
import { type Aggregator, type Folder, folderOf } from '../fold.ts'
import type { Pair } from '../pairs.ts'
import { fixedWindows } from './fixed-windows.ts'
import { sessionWindows } from './session-windows.ts'

/** The options of `eventWindow()`, with exactly one of `tumbling`, `hopping` and `session`. */
export type EventWindowOptions<State> = (
  | {
      /** Windows of this size, back to back, aligned to 1970 in UTC. */
      readonly tumbling: Duration
    }
  | {
      /** Windows of this size, which overlap. */
      readonly hopping: Duration
      /** How often one starts. */
      readonly every: Duration
    }
  | {
      /** Runs of a key's items with gaps shorter than this. */
      readonly session: Duration
    }
) &
  StateOptions<State> & {
    /** When the watermark passes the window's end, or after each batch that adds to it. Default `'close'`. */
    readonly emit?: 'close' | 'update'
    /** How long after its end a window still takes items, and is emitted again for them. Default `'0s'`. */
    readonly allowedLateness?: Duration
  }

/** The result of one key in `[start, end)`. */
export interface WindowResult<K, State> {
  /** The key whose items were folded. */
  readonly key: K
  /** For a session, the time of its first item. */
  readonly start: Date
  /** For a session, the time of its last item plus the gap. */
  readonly end: Date
  /** What the aggregator made of the items. */
  readonly value: State
  /** For a session that has grown or merged: the earlier results that it takes the place of. See `changes()`. */
  readonly replaces?: readonly { readonly start: Date; readonly end: Date }[]
}

/**
 * A window result as a change stream. The deletes come first, since a session that has only grown longer replaces one
 * with the same start.
 */
export function* changesOf<K, State>(
  result: WindowResult<K, State>,
): Iterable<[[K, Date], WindowResult<K, State> | null]> {
  for (const { start } of result.replaces ?? []) yield [[result.key, start], null]
  yield [[result.key, result.start], result]
}

/** What the kinds of window have in common. */
export interface WindowDefinition<V, State> {
  readonly identity: { readonly name: string; readonly kind: string }
  readonly parameters: Readonly<Record<string, string>>
  readonly options: StateOptions<State>
  readonly folder: Folder<V, State>
  readonly onUpdate: boolean
  readonly latenessMs: number
}

type WindowOperator<K, V, State> = Operator<Pair<K, V>, WindowResult<K, State>, never, Pair<K, V>>

/** The parts of the operator that differ between fixed windows and sessions. */
export type WindowKind<K, V, State> = Pick<WindowOperator<K, V, State>, 'tables' | 'start'>

const MAX_WINDOWS_PER_ITEM = 1000

export function eventWindow<K, V, State>(
  name: string,
  aggregator: Aggregator<V, State>,
  options: EventWindowOptions<State>,
): WindowOperator<K, V, State> {
  const given = options as typeof options &
    Partial<Record<'tumbling' | 'hopping' | 'every' | 'session', Duration>>
  checkOptions('eventWindow()', given, [
    'tumbling',
    'hopping',
    'every',
    'session',
    'emit',
    'allowedLateness',
    ...STATE_OPTIONS,
  ])
  const refuse = (reason: string): OncewardError =>
    new OncewardError('INVALID_OPTION', reason, { operator: name })
  const [shape, ...others] = (['tumbling', 'hopping', 'session'] as const).filter(
    (each) => given[each] !== undefined,
  )
  if (!shape || others.length > 0)
    throw refuse('eventWindow() needs exactly one of tumbling, hopping and session')
  if (shape !== 'hopping' && given.every !== undefined) throw refuse('Only a hopping window takes every')

  const sizeMs = checkDuration(shape, given[shape])
  const everyMs = shape === 'hopping' ? checkDuration('every', given.every) : sizeMs
  if (everyMs > sizeMs)
    throw refuse('every must not be longer than the window, or items would fall between windows')
  if (sizeMs / everyMs > MAX_WINDOWS_PER_ITEM)
    throw refuse(`Each item would be in over ${MAX_WINDOWS_PER_ITEM} windows`)
  const emit = checkChoice('emit', options.emit ?? 'close', ['close', 'update'])
  const latenessMs = checkDuration('allowedLateness', options.allowedLateness ?? '0s', { allowZero: true })
  const folder = folderOf('eventWindow()', aggregator, options.codec)
  if (shape === 'session' && !folder.merge)
    throw refuse('A session window needs merge in its aggregator, for when an item joins two sessions')

  const window = `${shape} ${sizeMs}ms${shape === 'hopping' ? ` every ${everyMs}ms` : ''}`
  const parameters = { window, emit, allowedLateness: `${latenessMs}ms` }
  const definition = {
    identity: { name, kind: 'eventWindow' },
    parameters,
    options,
    folder,
    latenessMs,
    onUpdate: emit === 'update',
  }
  return {
    ...(shape === 'session'
      ? sessionWindows<K, V, State>(definition, sizeMs)
      : fixedWindows<K, V, State>(definition, sizeMs, everyMs)),
    kind: definition.identity.kind,
    spread: { by: 'key' },
    emits: 'timed-results',
    eventTime: 'needs',
    followsWatermark: true,
    batched: definition.onUpdate,
    folds: definition.onUpdate,
    revises: definition.onUpdate || latenessMs > 0,
    accumulates: true,
  }
}
