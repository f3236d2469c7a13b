import { tinyRuns } from '../support/tiny-runs.js'

/** Settings under which merges run all the time, take several pieces, and read through the scratch file. */
export const SMALL_STATE = {
  maxCacheBytes: 4000,
  runTuning: tinyRuns({ blockBytes: 300, segmentBytes: 3000, mergeWidth: 4 }),
}
