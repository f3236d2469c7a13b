// What the docs' samples, and the examples in doc comments, may use without defining it.
declare const app: import('@onceward/core').Pipeline
declare const payments: import('@onceward/core').Stream<{
  id: string
  account: string
  cents: number
  at: Date
}>
