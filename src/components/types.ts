import type { EntityId } from 'bitecs'

/** Three arrays, indexed by entity id. */
export interface Vector3Component {
  readonly x: Float32Array
  readonly y: Float32Array
  readonly z: Float32Array
}

/** Four arrays, indexed by entity id. Quaternions are used as they are, without normalising. */
export interface QuaternionComponent extends Vector3Component {
  readonly w: Float32Array
}

/** One number per entity id. */
export interface ScalarComponent {
  readonly value: Float32Array
}

/** One entity id per entity id; 0 means none. */
export interface EntityComponent {
  readonly value: Uint32Array
}

/** One column-major 4×4 matrix per entity, at `eid * 16`. */
export interface MatrixComponent {
  readonly elements: Float32Array
}

/** A component with no data. */
export type TagComponent = Readonly<Record<never, never>>

/** The first letter is applied first, about fixed axes: `XYZ` is Rz · Ry · Rx, which three.js calls `ZYX`. */
export type EulerOrder = 'XYZ' | 'XZY' | 'YXZ' | 'YZX' | 'ZXY' | 'ZYX'

/**
 * One world's 31 components. `RotationEuler…` and `PostRotationEuler…` hold radians and write `Rotation` and
 * `PostRotation`. The order of the keys is fixed, so `Object.values` of it can be given to a serializer.
 */
export interface TransformComponents extends Readonly<
  Record<`RotationEuler${EulerOrder}` | `PostRotationEuler${EulerOrder}`, Vector3Component>
> {
  /** Position in the parent's space, or in the world for a root. */
  readonly Translation: Vector3Component
  /** Write it, unless the entity has a `RotationEuler…` component. */
  readonly Rotation: QuaternionComponent
  /** Uniform scale. Wins over `NonUniformScale`. */
  readonly Scale: ScalarComponent
  readonly NonUniformScale: Vector3Component
  /** Write it at any time. It takes effect together with `LocalToParent` and `LocalToWorld`. */
  readonly Parent: EntityComponent
  /** Kept by `parentSystem` on every linked child. Read only. */
  readonly PreviousParent: EntityComponent
  /** Kept by `parentSystem` on every parent. List the children with `getChildren`. */
  readonly Child: TagComponent
  /** Marks what conversion baked into a bare `LocalToWorld`. */
  readonly Static: TagComponent
  /** The result. Read it after `transformSystem`; write it only where no system does. */
  readonly LocalToWorld: MatrixComponent
  /** A child's local matrix. Write it only where the entity has no translation, rotation or scale. */
  readonly LocalToParent: MatrixComponent
  /** Add it to get the inverse of `LocalToWorld`. */
  readonly WorldToLocal: MatrixComponent
  /** Stands in for `Rotation`. Add it to make the rotation pivots and `PostRotation` count. */
  readonly CompositeRotation: MatrixComponent
  /** Stands in for the scale. Add it to make the scale pivots count, or write it yourself for shear. */
  readonly CompositeScale: MatrixComponent
  /** Add it to cancel the parent's own scale, like Maya's segment scale compensation. */
  readonly ParentScaleInverse: MatrixComponent
  /** The factor to the right of `Rotation` in `CompositeRotation`. */
  readonly PostRotation: QuaternionComponent
  readonly RotationPivot: Vector3Component
  readonly RotationPivotTranslation: Vector3Component
  readonly ScalePivot: Vector3Component
  readonly ScalePivotTranslation: Vector3Component
}

/** The name of one of the 31 components. */
export type ComponentName = keyof TransformComponents

/** Something that is probably a mistake, but has a defined result. */
export interface TransformWarning {
  /** A fixed word to branch on, such as `'cycle'`. */
  readonly code: string
  readonly message: string
  readonly entities: readonly EntityId[]
}

/** Options of `registerTransforms`. */
export interface TransformOptions {
  /** The highest entity id that may have a transform: 100,000 by default, 2,500,000 at most. */
  capacity?: number
  /** `'auto'` (the default) is `'simd'` where WebAssembly SIMD may run, and `'js'` elsewhere. */
  backend?: 'auto' | 'simd' | 'js'
  /** `'auto'` (the default) finds raw writes by itself. `'manual'` needs `markChanged` after each. */
  changeDetection?: 'auto' | 'manual'
  /** A child whose parent is missing becomes a root with `'detach'` (the default), and stays put with `'wait'`. */
  orphans?: 'detach' | 'wait'
  /** Puts the components in a `SharedArrayBuffer`, for threads. */
  shared?: boolean
  /** Room for the joints of all skins together: twice `capacity` by default, and at least 65,536. */
  jointCapacity?: number
  /** Bytes for the entry points beyond the core, skins aside: 32 MiB and 256 per id of `capacity` by default. */
  featureMemory?: number
  /** Receives warnings. They go to `console.warn` by default. */
  onWarning?: (warning: TransformWarning) => void
}
