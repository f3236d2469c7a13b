import { checkStoreFits } from '../../engine/worker/check-store.ts'
import { connectorsOf } from '../../graph/connectors-of.ts'
import type { Checkable, CheckContext, Finding } from '../../ports/check.ts'
import type { Duration } from '../../shared/duration.ts'
import { OncewardError } from '../../shared/errors.ts'
import { checkDuration, checkOptions } from '../../shared/option-checks.ts'
import type { Managed } from '../common/managed.ts'
import { findingOf } from './finding-of.ts'
import { StoreAccess } from './store-access.ts'

/** The options of `doctor()`. */
export interface DoctorOptions {
  /** How long to wait for a server. Default `'5s'`. */
  readonly timeout?: Duration | undefined
}

/** A finding as `doctor()` gives it. */
export interface DoctorFinding extends Omit<Finding, 'remedy'> {
  /** What to do. Null for `ok`. */
  readonly remedy: string | null
}

/** What `doctor()` found. */
export interface DoctorReport {
  /** No finding is an error. */
  readonly ok: boolean
  /** The store first, then the pipeline, its sources, its lookups and its outputs. */
  readonly findings: readonly DoctorFinding[]
}

type Part = readonly [subject: string, part: Checkable]

/** A check may wait three times: for the store, for its own server's first answer, and for the remaining answers. */
const WAITS_PER_CHECK = 3

/** All parts are checked side by side, so one that is down holds up no other. */
export async function doctor(managed: Managed, options: DoctorOptions): Promise<DoctorReport> {
  checkOptions('doctor()', options, ['timeout'])
  const timeoutMs = checkDuration('timeout', options.timeout ?? '5s')
  const { settings, graph } = managed
  const { administration } = settings.store.capabilities
  const access = new StoreAccess(managed, timeoutMs)
  const code: Checkable = {
    async check(context) {
      graph.freeze()
      checkStoreFits(graph, settings)
      await access.checkState(context)
    },
  }
  const parts: Part[] = [
    ['store', { check: async (context) => administration?.check(context, connectorsOf(graph)) }],
    ['pipeline', code],
    ...graph.sources.map(({ label, source }): Part => [`source ${label}`, source]),
    ...graph.operators.flatMap(({ operator: { lookup } }): Part[] =>
      lookup ? [[`lookup ${lookup.name}`, lookup]] : [],
    ),
    ...graph.sinks.map(({ label, sink }): Part => [`output ${label}`, sink]),
  ]

  const examine = async ([subject, part]: Part): Promise<Finding[]> => {
    const findings: Finding[] = []
    const over = new AbortController()
    const context: CheckContext = {
      pipeline: settings.name,
      timeoutMs,
      signal: over.signal,
      hasSetup: administration?.hasSetup ?? false,
      report: (finding) => void (over.signal.aborted || findings.push(finding)),
      positions: (source) => access.positions(source),
      transaction: (work) => access.transaction(work),
    }
    const limitMs = WAITS_PER_CHECK * timeoutMs
    const late = () => new OncewardError('DEADLINE_EXCEEDED', `The check did not finish within ${limitMs} ms`)
    const check = async () => part.check?.(context)
    await managed
      .within(limitMs, check(), late)
      .catch((error: unknown) => findings.push(findingOf(subject, error)))
    over.abort()
    return findings
  }

  const all = (await Promise.all(parts.map(examine)).finally(() => access.close())).flat()
  // The store's own check can pass although reading fails, as on a locked table. Report that failure here.
  if (!all.some(isError))
    await access.read().catch((error: unknown) => all.unshift(findingOf('store', error)))
  const findings = distinct(all).map(({ remedy = null, ...finding }) => ({ ...finding, remedy }))
  return { ok: !findings.some(isError), findings }
}

const isError = ({ level }: Pick<Finding, 'level'>): boolean => level === 'error'

/** Drops repeated findings, which come from connectors that share a server. Findings of different levels all stay. */
const distinct = (findings: readonly Finding[]): Finding[] => [
  ...new Map(findings.map((each) => [`${each.subject}\0${each.level}\0${each.message}`, each])).values(),
]
