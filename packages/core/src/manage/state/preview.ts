import type { Graph } from '../../graph/graph.ts'
import type { Outlet } from '../../graph/nodes.ts'
import type { KeyChanges, StoreView } from '../../ports/management.ts'
import { type Change, refused } from '../common/change.ts'
import type { Managed } from '../common/managed.ts'
import { isShuffle } from '../common/source-extents.ts'

/** What a command does to one key. With no changes, there is nothing to do. */
export interface KeyEdit {
  readonly effects: readonly string[]
  readonly changes: readonly KeyChanges[]
}

const OUTPUTS_STAY =
  'Outputs are not rewritten, and nothing is emitted for this change. What they hold of this key stays until the operator next emits it.'
const WORKERS_RUN =
  'Workers are running, so the effect of any input that reaches this key before the change is lost. To rule that out, run `onceward pause` before you read the key.'
const IN_SHUFFLE = 'Items that are on their way between workers still arrive, and count after this change.'
const BATCH_SEEN =
  'An idempotent output may have seen a batch that has not committed. It comes again under the same key, perhaps with other items.'

/** Previews an edit of one key in the table `name`, with the warnings that any such edit needs. */
export function previewEdit(
  managed: Managed,
  name: string,
  edit: (view: StoreView) => Promise<KeyEdit>,
): Promise<Change> {
  let previewWarned: boolean | undefined
  return managed.preview(async (found) => {
    const view = managed.existing(found)
    const { effects, changes } = await edit(view)
    const positions = await view.positions()
    const isSeen =
      mayReachIdempotentOutput(managed.graph, name) &&
      (positions.some(({ pinned }) => pinned) ||
        (await view.letters.tally({ queued: true })).some(({ pinned }) => pinned > 0))
    // `Managed` refuses a change that gains a warning only if its preview had none. This preview always has one, so the
    // warning that matters is checked here.
    previewWarned ??= isSeen
    if (isSeen && !previewWarned && changes.length > 0) {
      throw refused(
        `The pipeline has moved on since the preview. ${BATCH_SEEN}`,
        'Try again, or pause the pipeline and look at a new preview.',
      )
    }
    const warnings = [
      OUTPUTS_STAY,
      !view.pausedAt && (await view.hasWorkers()) && WORKERS_RUN,
      positions.some(isShuffle) && IN_SHUFFLE,
      isSeen && BATCH_SEEN,
    ].filter((warning) => warning !== false)
    return {
      report: changes.length > 0 ? { effects, warnings } : { effects: [], warnings: [] },
      async write(editor) {
        for (const change of changes) await editor.writeState(change)
      },
    }
  })
}

function mayReachIdempotentOutput({ operators, sinks }: Graph, table: string): boolean {
  const owner = operators.find(({ label }) => label === table.split('/')[0])
  const isDownstream = ({ node }: Outlet): boolean =>
    node === owner || (node.role === 'operator' && node.inputs.some(isDownstream))
  // If this code lacks the operator, it cannot tell where the results go.
  return (
    !owner || sinks.some(({ sink, inputs }) => sink.delivery === 'idempotent' && inputs.some(isDownstream))
  )
}
