// Which records would the outputs refuse if each were processed and written by itself?
//
// An output that screens a batch judges rows that were computed as if every record were good. So only its first
// refusal is sure to be right. A later row may have been computed from a refused record, as a running balance is, or
// may conflict with a row that is taken back. The batch is therefore processed and screened again until nothing changes:
//
// - The record of the first refusal stays bad until something before it changes. So each round makes progress.
// - Each later refusal is kept as a fact about a row. Its record runs again, and is bad only if it gives the same row.
// - A fact that may rest on other rows is dropped once the rows before it have changed.
// - A row that was refused as a duplicate usually stays a duplicate when its other columns change. So its record is
//   *guessed* to be still bad: it is undone, but leaves its row behind for the output to judge again. That confirms
//   many duplicates in one round.
import { isDeepStrictEqual } from 'node:util'
import type { RecordFailure } from '../pass/record-failure.ts'
import { NOT_PLAIN, snapshotOf } from '../pass/snapshot.ts'
import type { RejectedItem } from '../ports/sink.ts'
import { pushTo } from '../shared/push-to.ts'

/** The rows that a pass has given to one output. */
export interface OutputRows {
  readonly label: string
  /** The origin of each. */
  readonly origins: readonly number[]
  /** A record's rows may depend on the records before it. */
  readonly dependsOnOthers: boolean
  /** They may come at the end of the batch, when a record can no longer be undone. */
  readonly isBatched: boolean
  /** The rows themselves, where they depend on other records and something has been refused. */
  readonly items: readonly unknown[] | undefined
}

/** What one output, by its index, has refused of a pass's rows. */
export interface Screening {
  readonly output: number
  /** Those that stem from a record. There is at least one. */
  readonly rejected: readonly RejectedItem[]
}

interface RefusedRow {
  readonly output: number
  readonly failure: RecordFailure
  readonly standsAlone: boolean
  /** Missing if the record always gives this row. */
  readonly row: { readonly item: unknown } | undefined
  /** For a duplicate that may become a guess: which of the record's rows it is. */
  readonly rank?: number | undefined
}

/** The rows of the pass in which an output found its conflicts: refusals that may depend on other rows. */
interface Basis {
  readonly all: readonly OutputRows[]
  readonly rejectedIndexes: ReadonlySet<number>
}

const NOWHERE = Number.POSITIVE_INFINITY

export class Refusals {
  readonly #final: Map<number, RecordFailure>
  /** The first record that each round found refused. */
  readonly #firstRefused = new Map<number, { readonly output: number; readonly failure: RecordFailure }>()
  readonly #facts = new Map<number, RefusedRow[]>()
  readonly #guesses = new Map<number, RefusedRow>()
  readonly #bases = new Map<number, Basis>()

  constructor(final: ReadonlyMap<number, RecordFailure> = new Map()) {
    this.#final = new Map(final)
  }

  get isEmpty(): boolean {
    return this.#final.size + this.#firstRefused.size + this.#facts.size + this.#guesses.size === 0
  }

  /** A pass that leaves out records on a guess can only be screened. */
  get guesses(): number {
    return this.#guesses.size
  }

  /** The records that count as bad for now, whatever rows they would give. */
  *toSkip(): Iterable<readonly [number, RecordFailure]> {
    for (const [origin, facts] of this.#facts)
      for (const { row, failure } of facts) if (!row) yield [origin, failure]
    for (const [origin, { failure }] of this.#firstRefused) yield [origin, failure]
    yield* this.#final
  }

  /** The records that are bad if they give a refused row again. */
  toWatch(): Iterable<number> {
    return [...this.#facts.keys(), ...this.#guesses.keys()]
  }

  /** Why the output has refused this very item of the record, if it has. */
  failureOf(output: number, origin: number, item: unknown): RecordFailure | undefined {
    return this.#facts
      .get(origin)
      ?.find((fact) => fact.output === output && isDeepStrictEqual(fact.row?.item, item))?.failure
  }

  /** Why the output is guessed to refuse the record's next row, after those with these origins. */
  guessOn(output: number, origin: number, origins: readonly number[]): RecordFailure | undefined {
    const guess = this.#guesses.get(origin)
    return guess?.output === output && guess.rank === rankAt(origins, origins.length, origin)
      ? guess.failure
      : undefined
  }

  /** The outputs have screened a pass, up to the one that has refused these rows, or all if none has. */
  learn(all: readonly OutputRows[], screening: Screening | undefined): void {
    const judged = [...this.#guesses].filter(([, { output }]) => output <= (screening?.output ?? all.length))
    for (const [origin] of judged) this.#guesses.delete(origin)
    if (screening) this.#addFacts(all, screening)
    const confirmed = new Set(screening?.rejected.map(({ index }) => all[screening.output]?.origins[index]))
    this.#reconsiderAfter(
      judged.reduce((least, [origin]) => (confirmed.has(origin) ? least : Math.min(least, origin)), NOWHERE),
    )
  }

  #addFacts(all: readonly OutputRows[], { output, rejected }: Screening): void {
    // The new basis replaces the old, and must not vouch for facts that it has outdated.
    this.#dropStale(all, output)
    const { label, origins, items, dependsOnOthers, isBatched } = all[output] as OutputRows
    let first: { origin: number; failure: RecordFailure } | undefined
    for (const { index, error, standsAlone = false, collides } of rejected) {
      const origin = origins[index] as number
      const failure: RecordFailure = { stage: 'output', operator: label, error }
      if (!first || origin < first.origin) first = { origin, failure }
      if (dependsOnOthers) {
        const item = items ? snapshotOf(items[index]) : NOT_PLAIN
        const rank = collides && !isBatched ? rankAt(origins, index, origin) : undefined
        if (item !== NOT_PLAIN)
          pushTo(this.#facts, origin, { output, failure, standsAlone, row: { item }, rank })
      } else if (!standsAlone) pushTo(this.#facts, origin, { output, failure, standsAlone, row: undefined })
      else if (!this.#final.has(origin)) this.#final.set(origin, failure)
    }
    if (!first) return
    // The output's own first refusals are spared. Otherwise an output that reports out of order would multiply the rounds.
    this.#reconsiderAfter(first.origin, output)
    this.#firstRefused.set(first.origin, { output, failure: first.failure })
    this.#bases.set(output, { all, rejectedIndexes: new Set(rejected.map(({ index }) => index)) })
  }

  /** The first output with a refusal that may rest on rows which are no longer as they were. */
  staleOutput(all: readonly OutputRows[]): number | undefined {
    return [...this.#bases.keys()]
      .sort((a, b) => a - b)
      .find((output) => this.#staleOf(all, output).length > 0)
  }

  /** Drops the output's stale refusals, so that it judges their records again. A dropped duplicate becomes a guess. */
  reopen(all: readonly OutputRows[], output: number): void {
    for (const [origin, fact] of this.#dropStale(all, output))
      if (fact.rank !== undefined) this.#guesses.set(origin, fact)
  }

  /** Returns the latest fact that it has dropped of each record. */
  #dropStale(all: readonly OutputRows[], output: number): Map<number, RefusedRow> {
    const stale = this.#staleOf(all, output)
    const dropped = new Map<number, RefusedRow>()
    for (const origin of stale) {
      dropped.set(
        origin,
        this.#facts.get(origin)?.findLast((fact) => isConflictIn(output, fact)) as RefusedRow,
      )
      const kept = this.#facts.get(origin)?.filter((fact) => !isConflictIn(output, fact)) ?? []
      if (kept.length > 0) this.#facts.set(origin, kept)
      else this.#facts.delete(origin)
    }
    this.#reconsiderAfter(stale.reduce((a, b) => Math.min(a, b), NOWHERE))
    return dropped
  }

  #staleOf(all: readonly OutputRows[], output: number): number[] {
    const basis = this.#bases.get(output)
    const conflicts = [...this.#facts].flatMap(([origin, facts]) =>
      facts.some((fact) => isConflictIn(output, fact)) &&
      !this.#firstRefused.has(origin) &&
      !this.#final.has(origin)
        ? origin
        : [],
    )
    if (!basis || conflicts.length === 0) return []
    const changedAt = firstChange(basis, all, output)
    return conflicts.filter((origin) => origin >= changedAt)
  }

  /** First refusals after `origin` are open again. Their conflicts go too, since nothing has checked them meanwhile. */
  #reconsiderAfter(origin: number, spared?: number): void {
    for (const [later, { output }] of this.#firstRefused) {
      if (later <= origin || output === spared) continue
      this.#firstRefused.delete(later)
      if (this.#facts.get(later)?.some(({ standsAlone }) => !standsAlone)) this.#facts.delete(later)
    }
  }
}

const isConflictIn = (output: number, fact: RefusedRow): boolean =>
  fact.output === output && !fact.standsAlone

/** How many rows of the same record come just before the one at `index`. */
function rankAt(origins: readonly number[], index: number, origin: number): number {
  let rank = 0
  while (origins[index - 1 - rank] === origin) rank++
  return rank
}

/** The first origin at which the output's target may hold other rows than when the basis was screened. */
function firstChange(
  { all: before, rejectedIndexes }: Basis,
  all: readonly OutputRows[],
  output: number,
): number {
  const { label } = all[output] as OutputRows
  const changes = all.slice(0, output + 1).map((now, index) => {
    const then = before[index] as OutputRows
    if (index === output) return firstDifference(then, now, rejectedIndexes)
    // A row in another table can only help, as a parent does.
    return now.label === label ? firstDifference(then, now, new Set()) : firstAddition(then, now)
  })
  return Math.min(...changes)
}

function firstDifference(then: OutputRows, now: OutputRows, leftOut: ReadonlySet<number>): number {
  let lastSame = -1
  let at = 0
  for (const [index, origin] of then.origins.entries()) {
    if (leftOut.has(index)) continue
    const other = now.origins[at]
    const isSame =
      other !== undefined &&
      Math.max(origin, -1) === Math.max(other, -1) &&
      (!then.dependsOnOthers || isDeepStrictEqual(then.items?.[index], now.items?.[at]))
    if (!isSame) return lastSame
    lastSame = Math.max(lastSame, origin)
    at++
  }
  return at < now.origins.length ? lastSame : NOWHERE
}

function firstAddition(then: OutputRows, now: OutputRows): number {
  const known = new Set(then.origins)
  return now.origins.find((origin) => origin >= 0 && !known.has(origin)) ?? NOWHERE
}
