// What the kernel reads. The AssemblyScript kernel compiles this file too, so it holds constants alone.
// The members of a record count 32-bit words.
//
// A pose is a list of channels of four floats each. It knows nothing of entities: a table of slots, one for each
// channel, says where the channel is written, or holds 0.

export const CHANNEL_BYTES = 16

/**
 * Curves on one time line, four to a group. Each row holds every group's polynomial for one stretch of time: per group,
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

/** One clip on one rig: the addresses of its tables, and their lengths. */
export const enum Tables {
  Blocks,
  Lanes,
  /** Pairs of factors: one for each joint whose rotation must be worked out from its parts. */
  Factors,
  FactorsEnd,
  /** The driven channels in three runs, of which the last is padded to a multiple of four. */
  Vectors,
  Angles,
  Quaternions,
  End,
  Length,
}

/** Where a group's four lanes go. Each entry is four words, one per lane. A lane with no target has channel 0. */
export const enum Lanes {
  /** In bytes from the start of a pose. */
  InPose = 0,
  /** In bytes from the first slot. */
  Slot = 4,
  /** In bytes from the address in the slot. */
  FromSlot = 8,
  Length = 12,
}

/** One channel that a clip drives. */
export const enum Driven {
  /** In bytes from the start of a pose. */
  Channel,
  /** One bit for each of its four numbers. */
  Fields,
  /** The bytes between those numbers, where they are written. */
  Stride,
  Length,
}

/** One of the two rotations whose product is a joint's. */
export const enum Factor {
  /** The channel for the product, in the first of the pair. */
  Product,
  /** The channel that holds the factor, or 0. */
  Channel,
  /** The numbers that the clip drives. */
  Fields,
  /** An index into `EULER_ORDERS`, or −1 for a quaternion. */
  Order,
  /** Whether the other numbers are those in `Fixed`, rather than the rest pose's. */
  IsFixed,
  Fixed,
  Length = Fixed + 4,
}

/** One job on one clip's channels. */
export const enum Command {
  Job,
  Tables,
  /** The animator's rest pose. */
  Rest,
  Slots,
  Time,
  Weight,
  Length,
}

export const enum Job {
  /** Samples straight into the slots, for a clip that plays alone. */
  Direct,
  /** Puts the pose at rest. */
  Rest,
  /** Moves the pose towards a sample, by the weight. */
  Mix,
  /** Averages a sample into the mean, by its weight among those before it. */
  Average,
  /** Moves the pose towards the mean, by the weights that went into that, and starts a new mean. */
  Cover,
  /** Adds the change from the clip's first frame to the sample, by the weight. */
  AddChange,
  /** The same, for a clip whose values are changes already. */
  AddSample,
  /** Works the clip's rotations out again, from the factors in the pose. */
  Compose,
  /** Writes the pose to the slots. */
  Write,
}

/** A run of whole animators' commands, which one thread does. */
export const enum Batch {
  Start,
  End,
  /** The address of its working poses, and the size of each. */
  Poses,
  PoseBytes,
  Length,
}

/** A batch's working poses. */
export const enum Working {
  Pose,
  Sample,
  Mean,
  /** What each number of the mean weighs so far. All 0 between animators. */
  Weights,
  Count,
}
