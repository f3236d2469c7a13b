/** Turns a `T` into the key or value of a message. */
export interface Encoder<T> {
  /**
   * Called for each attempt: the place to look up a schema. The function that it returns runs for every item,
   * and makes a bad record by throwing. Text is sent as UTF-8.
   */
  open(target: {
    readonly topic: string
    readonly field: 'key' | 'value'
  }): Promise<(value: T) => string | Uint8Array>
}
