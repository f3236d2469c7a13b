import type { PipelineSummary } from '@onceward/state-store/internal'

/**
 * Whether the stored lag is current. Only a worker looks at the input, so while none is running, input may have
 * arrived that the store does not know of.
 */
export const knowsLag = ({ diagnosis }: PipelineSummary): boolean =>
  ['running', 'idle', 'failing', 'stalled'].includes(diagnosis.state)
