import type { ChangeReport } from './common/change.ts'
import type { Managed } from './common/managed.ts'

/** Pauses or resumes at once. It changes no data, so the user is not shown a preview first. */
export async function setPaused(managed: Managed, paused: boolean): Promise<ChangeReport> {
  const { apply, ...report } = await managed.preview(async (view) => {
    const differs = paused !== (view?.pausedAt !== undefined)
    const effect = paused ? 'Pause the pipeline until it is resumed.' : 'Resume the pipeline.'
    return {
      report: {
        effects: differs ? [effect] : [],
        warnings: view?.hasRun ? [] : ['The pipeline has never run on this store.'],
      },
      write: (editor) => editor.setPaused(paused),
    }
  })
  return report.effects.length > 0 ? apply() : report
}
