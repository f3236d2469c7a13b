import type { PipelineSummary } from '@onceward/state-store/internal'
import { Facts } from './card.tsx'
import { Sentence, StateIcon } from './diagnosis.tsx'
import { ago, count, rate, visible } from './format.ts'
import { knowsLag } from './lag.ts'

const WORST_FIRST = ['bad', 'warning', 'good', 'neutral']

const rank = ({ diagnosis }: PipelineSummary): number => WORST_FIRST.indexOf(diagnosis.level)

function Entry({ summary }: { summary: PipelineSummary }) {
  const { name, diagnosis, recordsPerSecond, lag, liveWorkers, lastCommitAt, now } = summary
  return (
    <a class={`diagnosis listed ${diagnosis.level}`} href={`?${new URLSearchParams({ pipeline: name })}`}>
      <StateIcon diagnosis={diagnosis} />
      <div class="explanation">
        <h2>{visible(name)}</h2>
        <Sentence text={diagnosis.sentence} />
      </div>
      <Facts
        facts={{
          'Records/s': rate(recordsPerSecond),
          Lag: knowsLag(summary) ? count(lag) : 'unknown',
          Workers: count(liveWorkers),
          'Last batch': lastCommitAt ? ago(lastCommitAt, now) : 'none',
        }}
      />
    </a>
  )
}

export const PipelineList = ({ pipelines }: { pipelines: readonly PipelineSummary[] }) => (
  <>
    {pipelines
      .toSorted((a, b) => rank(a) - rank(b))
      .map((summary) => (
        <Entry key={summary.name} summary={summary} />
      ))}
  </>
)
