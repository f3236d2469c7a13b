import { abbreviate, invalidOption } from '@onceward/core/internal'
import { escapePart } from './path-part.ts'

/** With the longest root and file name, a path still fits S3's and macOS's 1,024 bytes. */
const MAX_DIRECTORY_BYTES = 512

export interface Group<Row> {
  /** Relative to the root, and escaped. */
  readonly directory: string
  readonly rows: Row[]
}

interface Node<Row> extends Group<Row> {
  children: Map<unknown, Node<Row>> | undefined
}

const nodeAt = <Row>(directory: string): Node<Row> => ({ directory, rows: [], children: undefined })

/**
 * A batch's rows by directory. The directories form a tree that is keyed by the unescaped parts, so a path is
 * escaped and joined once per directory, and not for each row.
 */
export class GroupedRows<Row> {
  readonly #root = nodeAt<Row>('')
  readonly #nodes = new Map([['', this.#root]])
  /** For each row, the list that it was added to. `truncate` uses it to take the latest rows back. */
  readonly #addedTo: Row[][] = []

  add(parts: readonly unknown[], row: Row): void {
    if (!Array.isArray(parts)) throw invalidOption('What directory returns', 'a list of parts', parts)
    let node = this.#root
    for (const part of parts) node = node.children?.get(part) ?? this.#branch(node, part)
    node.rows.push(row)
    this.#addedTo.push(node.rows)
  }

  truncate(count: number): void {
    while (this.#addedTo.length > count) this.#addedTo.pop()?.pop()
  }

  /** The directories that have rows. */
  groups(): Group<Row>[] {
    return [...this.#nodes.values()].filter(({ rows }) => rows.length > 0)
  }

  #branch(parent: Node<Row>, part: unknown): Node<Row> {
    if (typeof part !== 'string' && typeof part !== 'bigint' && !Number.isFinite(part)) {
      const found = typeof part === 'number' || part == null ? part : `of type ${typeof part}`
      throw new Error(`a part of its directory is ${found}, where text or a number is needed`)
    }
    const directory = `${parent.directory}${parent.directory && '/'}${escapePart(String(part))}`
    if (Buffer.byteLength(directory) > MAX_DIRECTORY_BYTES) {
      throw new Error(`its directory is longer than ${MAX_DIRECTORY_BYTES} bytes: ${abbreviate(directory)}`)
    }
    // The parts 7 and '7' are different keys, but must lead to the same directory.
    const node = this.#nodes.get(directory) ?? nodeAt<Row>(directory)
    this.#nodes.set(directory, node)
    parent.children ??= new Map()
    parent.children.set(part, node)
    return node
  }
}
