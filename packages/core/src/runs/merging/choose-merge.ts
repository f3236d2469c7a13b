// Decides which runs to merge. Only neighbouring runs can be merged, since a run between them would lose its place in
// the order of replacements. There are three reasons, and each makes the result a few times larger than its largest
// input, so an entry is rewritten only a logarithmic number of times:
//
// - The smaller runs together have as many entries as the largest. Half of the tree may then be garbage.
// - Several neighbours have a similar size.
// - There are so many chains that reads are slow, however their sizes lie.

import type { Chain, Segment } from '../segment.ts'
import type { RunTuning } from '../tuning.ts'

/** The runs from `lowest` to `highest`. */
export interface RunRange {
  readonly lowest: number
  readonly highest: number
}

interface Size {
  readonly chains: number
  readonly bytes: number
  readonly entries: number
  /** The entries of the largest chain. */
  readonly largest: number
}

type Window = RunRange & Size

/** In multiples of the merge width: the chains of a small merge, and of a tree that must merge whatever it can. */
const SMALL_WIDTHS = 2
const CROWDED_WIDTHS = 5

const joined = (higher: Window, lower: Window): Window => ({
  highest: higher.highest,
  lowest: lower.lowest,
  chains: higher.chains + lower.chains,
  bytes: higher.bytes + lower.bytes,
  entries: higher.entries + lower.entries,
  largest: Math.max(higher.largest, lower.largest),
})

/** `chains` come with the highest run first. `isWholeTree` is false if a merge of lower runs is under way. */
export function chooseMerge(
  chains: readonly Chain[],
  isWholeTree: boolean,
  { mergeWidth, smallMergeBytes }: RunTuning,
): RunRange | undefined {
  if (chains.length < mergeWidth / 2 + 1) return undefined
  const runs = runsOf(chains)
  const whole = runs.reduce(joined)
  if (isWholeTree && whole.bytes >= smallMergeBytes && whole.entries >= 2 * whole.largest) return whole

  let cheapest: Window | undefined
  for (const [first, run] of runs.entries()) {
    let longest: Window | undefined
    for (let last = first, window = run; ; window = joined(window, runs[last] as Window)) {
      const width = window.bytes < smallMergeBytes ? SMALL_WIDTHS * mergeWidth : mergeWidth
      if (window.chains >= width && window.entries >= (mergeWidth / 2) * window.largest) longest = window
      if (window.chains >= mergeWidth && window.bytes < (cheapest?.bytes ?? Number.POSITIVE_INFINITY))
        cheapest = window
      if (++last === runs.length) break
    }
    if (longest) return longest
  }
  return chains.length >= CROWDED_WIDTHS * mergeWidth ? cheapest : undefined
}

function runsOf(chains: readonly Chain[]): Window[] {
  const runs: Window[] = []
  for (const chain of chains) {
    const { run } = (chain[0] as Segment).info
    const bytes = chain.reduce((sum, { info }) => sum + info.bytes, 0)
    const entries = chain.reduce((sum, { info }) => sum + info.entries, 0)
    const window = { highest: run, lowest: run, chains: 1, bytes, entries, largest: entries }
    runs.push(runs.at(-1)?.lowest === run ? joined(runs.pop() as Window, window) : window)
  }
  return runs
}
