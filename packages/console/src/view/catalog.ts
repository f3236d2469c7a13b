import { OncewardError, type Pipeline } from '@onceward/core'
import { partsOf } from '@onceward/core/internal'
import { type Overview, overviewOf } from '@onceward/state-store/internal'

/** The pipelines that a console shows. */
export type Catalog = Pick<Overview, 'pipelines' | 'pipeline' | 'close'>

/** Shows only the given pipelines, each read from its own store. Other pipelines in those stores stay hidden. */
export function catalogOf(pipelines: readonly Pipeline[]): Catalog {
  const overviews = new Map(
    pipelines.flatMap((pipeline) => {
      const overview = overviewOf(partsOf(pipeline).store)
      return overview ? [[pipeline.name, overview] as const] : []
    }),
  )
  return {
    async pipelines() {
      if (overviews.size === 0) {
        throw new OncewardError(
          'UNSUPPORTED',
          'The console needs a postgresStore(), and this pipeline has another store.',
        )
      }
      return (await Promise.all([...overviews].map(([name, overview]) => overview.pipelines(name)))).flat()
    },
    pipeline: async (name) => overviews.get(name)?.pipeline(name),
    close: async () => void (await Promise.all([...overviews.values()].map((overview) => overview.close()))),
  }
}
