import { type Decoder, type Guarantee, type Source, text } from '@onceward/core'
import { checkChoice, checkFunction, checkOptions } from '@onceward/core/internal'
import { pushSource } from './push/push-source.ts'
import { commonSettings, type PushOptions, type ReceiverContext } from './push/receiver-settings.ts'

/** The options of `receiver()`. */
export interface ReceiverOptions<V> extends PushOptions {
  /** The log and the offsets are stored under it. */
  readonly name: string
  /**
   * What `receive` achieves. `'at-least-once'` if it acknowledges after each write, and the sender repeats what
   * is not acknowledged. `'exactly-once'` if it goes on from the checkpoint, which each write must then have.
   */
  readonly guarantee: Guarantee
  /** Decodes each value. Default `text()`. */
  readonly value?: Decoder<V>
  /** Takes input and writes it to the log, until `signal` aborts. If it throws, it is called again. */
  receive(context: ReceiverContext): unknown
}

const NOTES: Readonly<Record<Guarantee, string>> = {
  'exactly-once': 'Logged together with a checkpoint, from which the receiver goes on',
  'at-least-once': 'Acknowledged after it is logged, so sent again after a crash in between',
  'at-most-once': 'Not acknowledged, so lost in a crash before it is logged',
}

/**
 * A source of your own for input that is pushed to you. A write-ahead log in the store makes it replayable.
 *
 * @example
 * ```ts
 * import { receiver } from '@onceward/source-receiver'
 *
 * // Your client for a feed that can go on after a cursor.
 * declare function subscribe(
 *   after: string | undefined,
 *   signal: AbortSignal,
 * ): AsyncIterable<{ cursor: string; body: string }>
 *
 * const feed = receiver({
 *   name: 'feed',
 *   guarantee: 'exactly-once',
 *   async receive({ checkpoint, signal, write }) {
 *     for await (const { cursor, body } of subscribe(checkpoint, signal)) {
 *       await write([body], { checkpoint: cursor })
 *     }
 *   },
 * })
 * const messages = app.from(feed)
 * ```
 */
export function receiver<V = string>(options: ReceiverOptions<V>): Source<V> {
  checkOptions('receiver()', options, ['name', 'guarantee', 'value', 'receive', 'maxLogBytes', 'retry'])
  checkFunction('receive', options.receive)
  const guarantee = checkChoice('guarantee', options.guarantee, Object.keys(NOTES) as Guarantee[])
  const intake = { guarantee, note: NOTES[guarantee] }
  return pushSource(
    { ...commonSettings(options), intake, receive: (context) => options.receive(context) },
    options.value ?? (text() as Decoder<V>),
  )
}
