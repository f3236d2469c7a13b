/** The store's transaction as sinks receive it. Each store documents what more it offers. */
export interface StoreTransaction {
  /** Which store's it is, such as `'postgres'`. */
  readonly kind: string
}
