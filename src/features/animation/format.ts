// What the sampling kernel reads. The AssemblyScript kernel compiles this file too, so it holds constants alone.
// Offsets count 32-bit words.

/**
 * Tracks on one time line, four to a group. Each row holds every group's polynomial for one stretch of time: per group,
 * per field (one, or a quaternion's four), per term, four lanes. A clip is a run of blocks that ends with no groups.
 */
export const enum Block {
  Groups,
  Fields,
  Terms,
  Rows,
  /** The address of each row's start time, which are followed by the inverses of their lengths. */
  Times,
  Data,
  Length,
}

/** Where a group's four lanes go, for one rig. Each entry is four words, one per lane. */
export const enum Lanes {
  /** Which of the animator's slots to add to `Base`, for the address of the value. A slot of 0 is not written. */
  Slot = 0,
  Base = 4,
  /** Where the value's rest pose and blended weight are. */
  Channel = 8,
  Length = 12,
}

/** One pass over one clip's lanes, for one animator. */
export const enum Command {
  Mode,
  /** Non-zero on an animator's first command: how many of its weights to clear, or −1 for none. */
  Starts,
  Blocks,
  Lanes,
  Slots,
  Rest,
  Weights,
  Time,
  Weight,
  Length,
}

export const enum Mode {
  /** Stores the sample. */
  Replace,
  /** Averages the sample with those before it, by weight. */
  Average,
  /** Makes a total weight under 1 up with the rest pose. */
  Rest,
  /**
   * Before masked clips are averaged: adds up their weights, as a negative number. The pose that is there then counts
   * for what they leave of 1.
   */
  Claim,
}
