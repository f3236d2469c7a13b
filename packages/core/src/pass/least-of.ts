/** The least of a fixed number of values that change. A change costs the logarithm of their number. */
export class LeastOf {
  /** A binary tree with the values as its leaves. Each other node has the lesser of its two children. */
  readonly #tree: Float64Array
  readonly #count: number

  constructor(values: readonly number[]) {
    this.#count = values.length
    this.#tree = new Float64Array(2 * values.length + 2).fill(Number.POSITIVE_INFINITY)
    for (const [index, value] of values.entries()) this.set(index, value)
  }

  get least(): number {
    return this.#tree[1] as number
  }

  set(index: number, value: number): void {
    const tree = this.#tree
    let node = this.#count + index
    tree[node] = value
    for (node >>= 1; node > 0; node >>= 1)
      tree[node] = Math.min(tree[2 * node] as number, tree[2 * node + 1] as number)
  }
}
