import type { Diagnosis, PipelineState } from '@onceward/state-store/internal'
import { Facts, type Shown } from './card.tsx'
import { ago, count, duration, estimate, visible } from './format.ts'
import { Icon, type IconName } from './icon.tsx'

const BY_LEVEL: Record<Diagnosis['level'], IconName> = {
  good: 'check',
  neutral: 'wait',
  warning: 'alert',
  bad: 'alert',
}
const BY_STATE: Partial<Record<PipelineState, IconName>> = {
  paused: 'pause',
  stopped: 'stop',
  failed: 'cross',
  dead: 'cross',
}

export const StateIcon = ({ diagnosis: { state, level } }: { diagnosis: Diagnosis }) => (
  <span class={`emblem ${level}`}>
    <Icon name={BY_STATE[state] ?? BY_LEVEL[level]} />
  </span>
)

const SETTING = /(--workers|onceward resume|\b(?:limits|backpressure|trigger)\.[a-zA-Z]+)/

/** Shows a sentence, with the settings that it names formatted as code. */
export const Sentence = ({ text }: { text: string }) => (
  <p>
    {visible(text)
      .split(SETTING)
      .map((part, index) => (index % 2 === 1 ? <code key={index}>{part}</code> : part))}
  </p>
)

/** The sentence without its headline. */
const reasonOf = ({ headline, sentence }: Diagnosis): string =>
  sentence.slice(headline.length + 2).replace(/^[a-z]/, (letter) => letter.toUpperCase())

export function DiagnosisBanner({ page }: Shown) {
  const { diagnosis, profile, lastCommitAt, now, deadLetters } = page
  const facts = {
    Workers: count(page.liveWorkers),
    Trigger: profile ? (profile.intervalMs ? `every ${duration(profile.intervalMs)}` : 'continuous') : '–',
    'Last batch': lastCommitAt ? ago(lastCommitAt, now) : 'none',
    'Dead letters': deadLetters.count > 0 ? <a href="#dead-letters">{estimate(deadLetters)}</a> : '0',
  }
  return (
    <section class={`diagnosis ${diagnosis.level}`} aria-label="Diagnosis">
      <StateIcon diagnosis={diagnosis} />
      <div class="explanation">
        <h2 aria-live="polite">{diagnosis.headline}</h2>
        <Sentence text={reasonOf(diagnosis)} />
      </div>
      <Facts facts={facts} />
    </section>
  )
}
