import type { Delivery } from '@onceward/core'
import type { PipelineConnectors } from '@onceward/core/internal'

/** What the loss of a commit does to one input or output that lies outside the database. */
export interface Exposure {
  readonly subject: string
  /** Completes the sentence "A failover that loses commits…". */
  readonly harm: string
}

/** Other kinds of output are not harmed: they commit with the batch, or already allow repeats or losses. */
const HARM: Partial<Record<Delivery, string>> = {
  staged: 'publishes their rows again, in files of other names',
  relayed: 'delivers their items again',
  idempotent: 'sends their items again, under other keys',
}

export function exposuresOf({ sources, outputs }: PipelineConnectors): Exposure[] {
  // Only receivers that acknowledge input are harmed. One with checkpoints goes back to the stored checkpoint, and one
  // that never acknowledges has promised nothing.
  const receivers = sources.filter(({ intake }) => intake?.guarantee === 'at-least-once')
  return [
    ...receivers.map(({ name }) => ({
      subject: `source ${name}`,
      harm: 'loses the input that was acknowledged for them',
    })),
    ...outputs.flatMap(({ name, delivery }) => {
      const harm = HARM[delivery]
      return harm ? { subject: `output ${name}`, harm } : []
    }),
  ]
}

export const PREVENT_HARM =
  'Set waitForReplicas on postgresStore(), or make a replica synchronous. To accept it, set waitForReplicas to 0.'
