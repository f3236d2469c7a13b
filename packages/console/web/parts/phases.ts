import type { Phase } from '@onceward/state-store/internal'

/** The phases, in the order in which a batch goes through them. The style sheet has a colour named after each. */
export const PHASES: readonly { readonly phase: Phase; readonly label: string; readonly meaning: string }[] =
  [
    { phase: 'plan', label: 'Plan', meaning: 'Asking the sources for their offsets' },
    { phase: 'read', label: 'Read', meaning: 'Fetching the records' },
    { phase: 'process', label: 'Process', meaning: 'Decoding, loading state and running the operators' },
    { phase: 'send', label: 'Send', meaning: 'Outputs outside the database, and waiting for the outbox' },
    { phase: 'write', label: 'Write', meaning: 'The transaction in PostgreSQL' },
  ]

export const totalOf = (times: Readonly<Record<Phase, number>>, phases = PHASES): number =>
  phases.reduce((sum, { phase }) => sum + times[phase], 0)
