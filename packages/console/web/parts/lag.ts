import type { PipelineSummary } from '@onceward/state-store/internal'

/** Only a worker looks at the input. With none at work, more may have come than the store knows of. */
export const knowsLag = ({ diagnosis }: PipelineSummary): boolean =>
  ['running', 'idle', 'failing', 'stalled'].includes(diagnosis.state)
