import { useEffect, useState } from 'preact/hooks'
import type { Answer } from '../src/view/view.ts'

interface Trouble {
  readonly title: string
  readonly message: string
}

/** The state of the polling. After a failed request, `trouble` is set and the last good answer is kept. */
export interface PollState {
  readonly answer?: Exclude<Answer, { kind: 'error' }>
  readonly answeredAt?: number
  readonly trouble?: Trouble
}

const EVERY_MS = 1000
const LIST_EVERY_MS = 3000
const TIMEOUT_MS = 15_000

async function ask(): Promise<PollState> {
  // The URL is not resolved against the document's address, because that may hold credentials, and `fetch` refuses
  // those.
  const url = new URL(`api/view${location.search}`, location.origin + location.pathname)
  try {
    const answer: Answer = await (await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) })).json()
    if (answer.kind !== 'error') return { answer, answeredAt: Date.now() }
    const title =
      answer.code === 'STORE_UNAVAILABLE' ? 'The database is unreachable' : 'The store cannot be read'
    return { trouble: { title, message: answer.message } }
  } catch {
    return {
      trouble: {
        title: 'The console is unreachable',
        message: 'Its process has ended, or the network is down.',
      },
    }
  }
}

/** Keeps the chart points of earlier answers, because a busy pipeline's batch log covers only a few seconds. */
function withHistory({ answer: before }: PollState, next: PollState): PollState {
  const { answer } = next
  if (before?.kind !== 'pipeline' || answer?.kind !== 'pipeline') return next
  const [old, { pipeline }] = [before.pipeline, answer]
  if (old.name !== pipeline.name || old.generation !== pipeline.generation) return next
  const { from, points } = pipeline.series
  const older = old.series.points.filter(({ at }) => at >= from && at < (points[0]?.at ?? from))
  const series = { ...pipeline.series, points: [...older, ...points] }
  return { ...next, answer: { ...answer, pipeline: { ...pipeline, series } } }
}

/** Polls the server while `live` is true and the page is visible. */
export function useAnswer(live: boolean): PollState {
  const [state, setState] = useState<PollState>({})
  useEffect(() => {
    let active = live
    const poll = async (): Promise<void> => {
      for (let first = true; active; first = false) {
        const next = first || !document.hidden ? await ask() : undefined
        if (next && active)
          setState((last) => (next.trouble ? { ...last, ...next } : withHistory(last, next)))
        await new Promise((resolve) =>
          setTimeout(resolve, next?.answer?.kind === 'list' ? LIST_EVERY_MS : EVERY_MS),
        )
      }
    }
    void poll()
    return () => {
      active = false
    }
  }, [live])
  return state
}
