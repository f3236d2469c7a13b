import { useEffect, useState } from 'preact/hooks'
import type { Answer } from '../src/view/view.ts'

interface Trouble {
  readonly title: string
  readonly message: string
}

/** The last good answer stays while there is trouble. */
export interface Feed {
  readonly answer?: Exclude<Answer, { kind: 'error' }>
  readonly answeredAt?: number
  readonly trouble?: Trouble
}

const EVERY_MS = 1000
const LIST_EVERY_MS = 3000
const TIMEOUT_MS = 15_000

async function ask(): Promise<Feed> {
  // Not relative to the document, whose address may hold credentials, which fetch refuses.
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

/** A busy pipeline's batch log covers only seconds, so the charts keep what they have seen. */
function withHistory({ answer: before }: Feed, next: Feed): Feed {
  const { answer } = next
  if (before?.kind !== 'pipeline' || answer?.kind !== 'pipeline') return next
  const [old, { pipeline }] = [before.pipeline, answer]
  if (old.name !== pipeline.name || old.generation !== pipeline.generation) return next
  const { from, points } = pipeline.series
  const older = old.series.points.filter(({ at }) => at >= from && at < (points[0]?.at ?? from))
  const series = { ...pipeline.series, points: [...older, ...points] }
  return { ...next, answer: { ...answer, pipeline: { ...pipeline, series } } }
}

/** Asks for as long as `live` holds and the page can be seen. */
export function useAnswer(live: boolean): Feed {
  const [feed, setFeed] = useState<Feed>({})
  useEffect(() => {
    let active = live
    const poll = async (): Promise<void> => {
      for (let first = true; active; first = false) {
        const next = first || !document.hidden ? await ask() : undefined
        if (next && active) setFeed((last) => (next.trouble ? { ...last, ...next } : withHistory(last, next)))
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
  return feed
}
