import type { SourceReader } from '../../ports/source.ts'
import { counted } from '../../shared/counted.ts'
import type { Partition } from '../../shared/offsets.ts'
import { brokenContract, hasMethod } from './broken-contract.ts'

/** No run gets far without these. A drain never waits for input, and a known partition needs no start. */
const ALWAYS_NEEDED = ['ends', 'read'] as const

const placeOf = (partition: Partition | undefined): string => `${partition?.partition} ${partition?.topic}`

/**
 * The reader, with its answers checked. The engine matches them to its questions by position, so a missing one
 * would leave a partition unread, and a misplaced one would store an offset under another partition.
 */
export function checkedReader(name: string, reader: SourceReader): Required<SourceReader> {
  const need = (method: keyof SourceReader): SourceReader => {
    if (hasMethod(reader, method)) return reader
    throw brokenContract(
      name,
      `The source's reader has no ${method}()`,
      'Have open() return a SourceReader, and not a promise of one.',
    )
  }
  const check = (method: string, wanted: string, isRight: boolean): void => {
    if (isRight) return
    throw brokenContract(
      name,
      `The source's ${method}() did not give ${wanted}`,
      "Mend the source. The test kit's sourceContract() checks all its rules.",
    )
  }
  const forEach = (count: number): string => `for each of ${counted(count, 'partition')}, in the order asked`

  return {
    async partitions(stored) {
      const found = await need('partitions').partitions(stored)
      for (const method of ALWAYS_NEEDED) need(method)
      check('partitions', 'a list', Array.isArray(found))
      return found
    },
    async startPositions(partitions, history) {
      const starts = await need('startPositions').startPositions(partitions, history)
      const given = new Set(Array.isArray(starts) ? starts.map(placeOf) : [])
      const isComplete = partitions.every((partition) => given.has(placeOf(partition)))
      check('startPositions', `a position ${forEach(partitions.length)}`, isComplete)
      return starts
    },
    async ends(positions) {
      const ends = await reader.ends(positions)
      const isComplete = positions.every((_, index) => typeof ends?.[index] === 'bigint')
      // A worker with none of the partitions asks for nothing, and uses nothing of the answer.
      const fits = positions.length === 0 || (isComplete && ends.length === positions.length)
      check('ends', `one bigint ${forEach(positions.length)}`, fits)
      return ends
    },
    async read(requests, maxBytes) {
      const slices = await reader.read(requests, maxBytes)
      const fits =
        slices?.length === requests.length &&
        requests.every(({ position }, index) => placeOf(slices[index]?.next) === placeOf(position))
      check('read', `one slice ${forEach(requests.length)}`, fits)
      return slices
    },
    waitForInput: async (positions) => need('waitForInput').waitForInput(positions),
    claimed: async (claim) => reader.claimed?.(claim),
    committed: (positions) => reader.committed?.(positions),
    finish: async (ending) => reader.finish?.(ending),
    close: () => reader.close(),
  }
}
