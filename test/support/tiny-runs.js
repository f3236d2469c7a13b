/** Sizes at which a few records already make several blocks, segments and merges, and at which lists overflow. */
export const tinyRuns = (sizes) => ({
  blockBytes: 40,
  segmentBytes: 150,
  mergeWidth: 3,
  smallMergeBytes: 0,
  rowsPerFold: 3,
  inlineEntries: 1,
  ...sizes,
})
