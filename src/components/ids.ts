// The AssemblyScript kernel compiles this file too, so it holds constants alone.

/** The components. Their order is the order of `registerTransforms`' result, which snapshots depend on. */
export const enum Id {
  Translation,
  Rotation,
  Scale,
  NonUniformScale,
  Parent,
  PreviousParent,
  Child,
  Static,
  LocalToWorld,
  LocalToParent,
  WorldToLocal,
  CompositeRotation,
  CompositeScale,
  ParentScaleInverse,
  PostRotation,
  RotationPivot,
  RotationPivotTranslation,
  ScalePivot,
  ScalePivotTranslation,
  RotationEulerXYZ,
  RotationEulerXZY,
  RotationEulerYXZ,
  RotationEulerYZX,
  RotationEulerZXY,
  RotationEulerZYX,
  PostRotationEulerXYZ,
  PostRotationEulerXZY,
  PostRotationEulerYXZ,
  PostRotationEulerYZX,
  PostRotationEulerZXY,
  PostRotationEulerZYX,
  Count,
}

/** The factors of a local matrix that are whole matrices, which the backends' fast paths leave to the general one. */
export const MATRIX_FACTORS = (1 << Id.ParentScaleInverse) | (1 << Id.CompositeRotation) | (1 << Id.CompositeScale)

/** The systems that compute values, in running order, and two signals that are routed like them. */
export const enum Stage {
  RotationEuler,
  PostRotationEuler,
  CompositeScale,
  CompositeRotation,
  ParentScaleInverse,
  TrsToLocalToWorld,
  TrsToLocalToParent,
  LocalToParent,
  WorldToLocal,
  /** The entity's scale changed, so its children's ParentScaleInverse is stale. */
  Rescaled,
  /** The entity's LocalToWorld changed. */
  Moved,
  Count,
}

// The groups of stages that run together, as masks. Within a group, stages run in the order above.

export const EULER_STAGES = (1 << Stage.RotationEuler) | (1 << Stage.PostRotationEuler)
/** These read only the entity's own components, and feed the TRS stages. */
export const INNER_STAGES = EULER_STAGES | (1 << Stage.CompositeScale) | (1 << Stage.CompositeRotation)
export const TRS_STAGES = (1 << Stage.TrsToLocalToWorld) | (1 << Stage.TrsToLocalToParent)
/** All that run before propagation. */
export const LOCAL_STAGES = INNER_STAGES | (1 << Stage.ParentScaleInverse) | TRS_STAGES
/** These write or read LocalToWorld. */
export const WORLD_STAGES = (1 << Stage.TrsToLocalToWorld) | (1 << Stage.LocalToParent) | (1 << Stage.WorldToLocal)
export const ALL_STAGES = LOCAL_STAGES | WORLD_STAGES
/** What follows from a scale. It costs more than all the rest, as it reaches the children, and is seldom needed. */
export const SCALE_STAGES = (1 << Stage.CompositeScale) | (1 << Stage.Rescaled) | (1 << Stage.ParentScaleInverse)
/** What `markChanged` makes dirty. Whether the entity moved, and whether its scale changed, is found by comparing. */
export const MARKED_STAGES = ALL_STAGES & ~SCALE_STAGES
/** The components that a mark has compared with their shadows. */
export const COMPARED_WHEN_MARKED =
  (1 << Id.LocalToWorld) |
  (1 << Id.Scale) |
  (1 << Id.NonUniformScale) |
  (1 << Id.ScalePivot) |
  (1 << Id.ScalePivotTranslation) |
  (1 << Id.CompositeScale)

/** The bitsets that kernels use: one bit per entity id. */
export const enum Bits {
  /** Per stage: its inputs changed since it last ran. */
  Dirty = 0,
  /** Per stage: it writes this entity. */
  Runs = Dirty + Stage.Count,
  /** Per component: the user may write it, so it is compared with its shadow copy. */
  Watched = Runs + Stage.Count,
  /** The stages in `MARKED_STAGES` are to run, whatever the shadows say. */
  Marked = Watched + Id.Count,
  /** Parent or PreviousParent no longer holds what the parent system saw. */
  Rewritten,
  /** A feature's `InheritanceRule` gives its LocalToWorld, in place of the parent's · LocalToParent. */
  CustomInheritance,
  /** Per thread: its own copy of the Moved set. */
  ThreadMoved,
}

/** The table of 32-bit numbers at address 0 that tells a kernel where everything is. */
export const enum Header {
  FieldStride,
  ShadowOffset,
  Bitsets,
  BitsetStride,
  Scratch,
  InnerReads,
  LocalReads,
  ScaleSource,
  ParentOf,
  Order,

  /** Where the feature that sets an `InheritanceRule` keeps its data. */
  InheritanceModes,
  /** Per component: the address of its first field. */
  Values,
  /** Per component: how many floats it has. */
  Sizes = Values + Id.Count,
  /** Per component: the stages to run when it changes. */
  Readers = Sizes + Id.Count,
  /** Per stage: the component it writes. */
  Outputs = Readers + Id.Count,
  Count = Outputs + Stage.Count,
}

export const enum Size {
  ScratchBytes = 1024,
  /** Bitset words that go through all the stages together, while their data is in the cache. */
  BatchWords = 128,
  MaxThreads = 64,
  /** Past this, a determinant is within float32 rounding of zero. See `invertOrZero`. */
  SingularCondition = 2000000,
}
