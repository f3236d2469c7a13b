import sortedBtree from 'sorted-btree'

// The package is CommonJS, with its class as the member `default`.
const BTree = sortedBtree.default

export type SortedMap<Value> = InstanceType<typeof BTree<string, Value>>

/** A map in the order of its keys, which are byte strings. */
export const sortedMap = <Value>(): SortedMap<Value> =>
  new BTree<string, Value>(undefined, (a, b) => (a < b ? -1 : a > b ? 1 : 0))
