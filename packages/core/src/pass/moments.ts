// A moment is a position in the order in which things would happen if each record were processed by itself. Record `i`
// goes through the operators at moment `2i`. The watermark then moves, and windows and timers fire, at the tick `2i + 1`.
// Steps may wait and work in bulk, but each takes its items in the order of their moments, so waiting changes no result.

/** The tick before the first record, for what an earlier batch left due. */
export const FIRST_TICK = -1
/** The tick after the last record, at which idle partitions stop holding the watermark. */
export const LAST_TICK = 2 ** 30 + 1
/** The moment of what is defined by the batch: its results, and what its time sets off. */
export const BATCH_END = LAST_TICK + 1

export const momentOf = (origin: number): number => 2 * origin

/** The tick that follows a record's moment. A tick is its own. */
export const tickOf = (moment: number): number => moment | 1
