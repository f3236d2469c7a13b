import type { OutboxEntrySummary } from '../ports/management.ts'
import { invalidOption } from '../shared/option-checks.ts'
import { type Change, refused } from './common/change.ts'
import type { Managed } from './common/managed.ts'

/** The commands of `onceward outbox`. */
export interface OutboxCommands {
  /** The oldest 100 entries of each output. */
  list(): Promise<{ readonly entries: readonly OutboxEntrySummary[] }>
  /** Gives up entries that cannot be delivered, or are known to have arrived. */
  drop(tokens: readonly string[]): Promise<Change>
}

/** No delivery takes more at once, so those in doubt are among them. */
const LISTED_PER_OUTPUT = 100

export const outboxCommands = (managed: Managed): OutboxCommands => ({
  list: () =>
    managed.read(async (view) => ({
      entries: await managed.existing(view).oldestEntries(LISTED_PER_OUTPUT),
    })),
  drop: (tokens) => dropEntries(managed, tokens),
})

async function dropEntries(managed: Managed, tokens: readonly string[]): Promise<Change> {
  if (!Array.isArray(tokens) || tokens.length === 0)
    throw invalidOption('tokens', 'a list that is not empty', tokens)
  return managed.preview(async (view) => {
    const oldest = await managed.existing(view).oldestEntries(LISTED_PER_OUTPUT)
    const entries = oldest.filter(({ token }) => tokens.includes(token))
    const unknown = tokens.find((token) => !entries.some((entry) => entry.token === token))
    if (unknown !== undefined)
      throw refused(
        `No entry with the token ${unknown} is waiting`,
        'It may have been delivered. See `onceward outbox list`.',
      )
    return {
      report: {
        effects: entries.map(
          ({ token, output }) => `Delete the entry ${token} of ${output} from the outbox.`,
        ),
        warnings: [
          'What has not arrived of it by now is never delivered, although its input counts as processed.',
        ],
      },
      write: (editor) => editor.dropEntries(entries),
    }
  })
}
