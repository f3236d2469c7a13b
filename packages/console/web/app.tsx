import { useEffect, useState } from 'preact/hooks'
import type { PipelinePage } from '../src/view/pipeline-page.ts'
import { Batches } from './parts/batches.tsx'
import { Charts } from './parts/charts.tsx'
import { Dataflow } from './parts/dataflow.tsx'
import { DeadLetters, Gaps } from './parts/dead-letters.tsx'
import { DiagnosisBanner } from './parts/diagnosis.tsx'
import { clock, visible } from './parts/format.ts'
import { Icon } from './parts/icon.tsx'
import { Partitions } from './parts/partitions.tsx'
import { PipelineList } from './parts/pipeline-list.tsx'
import { State } from './parts/state.tsx'
import { Workers } from './parts/workers.tsx'
import { type PollState, useAnswer } from './use-answer.ts'
import { type Theme, useTheme } from './use-theme.ts'

export function App() {
  const [theme, toggleTheme] = useTheme()
  const [live, setLive] = useState(true)
  const { answer, answeredAt, trouble } = useAnswer(live)
  const shown = answer?.kind === 'pipeline' ? answer.pipeline : undefined
  const title = [trouble?.title ?? shown?.diagnosis.headline, shown?.name, 'Onceward']
    .filter(Boolean)
    .join(' · ')
  useEffect(() => {
    document.title = title
  }, [title])

  return (
    <>
      <header class="bar">
        <a class="brand" href="./">
          <img src="icon.svg" alt="" width="24" height="24" />
          Onceward
        </a>
        <h1>{shown ? visible(shown.name) : 'Pipelines'}</h1>
        <button
          type="button"
          class={`live ${live ? (trouble ? 'bad' : 'good') : 'neutral'}`}
          title={live ? 'Freeze the page' : 'Update the page again'}
          onClick={() => setLive(!live)}
        >
          <span class="dot" />
          {live ? (trouble ? 'Retrying' : 'Live') : 'Frozen'}
        </button>
        <button
          type="button"
          aria-label={`Use the ${theme === 'dark' ? 'light' : 'dark'} theme`}
          onClick={toggleTheme}
        >
          <Icon name={theme === 'dark' ? 'sun' : 'moon'} />
        </button>
      </header>
      <main>
        {trouble && (
          <section class="diagnosis bad" role="alert">
            <span class="emblem">
              <Icon name="unplugged" />
            </span>
            <div class="explanation">
              <h2>{trouble.title}</h2>
              <p>{visible(trouble.message)}</p>
              {answeredAt && <p>What follows is from {clock(answeredAt)}.</p>}
            </div>
          </section>
        )}
        <div class={trouble ? 'sheet stale' : 'sheet'}>
          {answer && <Content answer={answer} theme={theme} />}
        </div>
      </main>
    </>
  )
}

function Content({ answer, theme }: { answer: NonNullable<PollState['answer']>; theme: Theme }) {
  if (answer.kind === 'pipeline') return <Pipeline page={answer.pipeline} theme={theme} />
  if (answer.kind === 'list' && answer.pipelines.length > 0)
    return <PipelineList pipelines={answer.pipelines} />
  return (
    <section class="card blank">
      <span class="emblem neutral">
        <Icon name="flow" />
      </span>
      <h2>
        {answer.kind === 'list' ? 'No pipelines yet' : `No pipeline named “${visible(answer.name)}” yet`}
      </h2>
      <p>A pipeline shows here as soon as it starts on this database and schema.</p>
      <code>onceward run pipeline.ts</code>
    </section>
  )
}

function Pipeline({ page, theme }: { page: PipelinePage; theme: Theme }) {
  return (
    <>
      <DiagnosisBanner page={page} />
      <Charts key={theme} page={page} />
      <Dataflow page={page} />
      <div class="pair">
        <Partitions page={page} />
        <div class="sheet">
          <Workers page={page} />
          <State page={page} />
        </div>
      </div>
      <Batches page={page} />
      <Gaps page={page} />
      <DeadLetters page={page} />
    </>
  )
}
