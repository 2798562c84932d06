import { Id } from './ids.js'
import type { ComponentName, EulerOrder } from './types.js'

/** In order of precedence. */
export const EULER_ORDERS: readonly EulerOrder[] = ['XYZ', 'XZY', 'YXZ', 'YZX', 'ZXY', 'ZYX']

interface Shape {
  readonly fields: readonly string[]
  /** What a newly added component holds, field after field. */
  readonly identity: readonly number[]
}

const VECTOR: Shape = { fields: ['x', 'y', 'z'], identity: [0, 0, 0] }
const QUATERNION: Shape = { fields: ['x', 'y', 'z', 'w'], identity: [0, 0, 0, 1] }
const TAG: Shape = { fields: [], identity: [] }
export const ENTITY: Shape = { fields: ['value'], identity: [0] }
export const MATRIX: Shape = { fields: ['elements'], identity: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1] }

const CATALOG: readonly (readonly [ComponentName, Shape])[] = [
  ['Translation', VECTOR],
  ['Rotation', QUATERNION],
  ['Scale', { fields: ['value'], identity: [1] }],
  ['NonUniformScale', { ...VECTOR, identity: [1, 1, 1] }],
  ['Parent', ENTITY],
  ['PreviousParent', ENTITY],
  ['Child', TAG],
  ['Static', TAG],
  ['LocalToWorld', MATRIX],
  ['LocalToParent', MATRIX],
  ['WorldToLocal', MATRIX],
  ['CompositeRotation', MATRIX],
  ['CompositeScale', MATRIX],
  ['ParentScaleInverse', MATRIX],
  ['PostRotation', QUATERNION],
  ['RotationPivot', VECTOR],
  ['RotationPivotTranslation', VECTOR],
  ['ScalePivot', VECTOR],
  ['ScalePivotTranslation', VECTOR],
  ...EULER_ORDERS.map((order) => [`RotationEuler${order}`, VECTOR] as const),
  ...EULER_ORDERS.map((order) => [`PostRotationEuler${order}`, VECTOR] as const),
]

export const NAMES: readonly ComponentName[] = CATALOG.map(([name]) => name)
export const SHAPES: readonly Shape[] = CATALOG.map(([, shape]) => shape)
export const IDS: readonly Id[] = CATALOG.map((_, id) => id)

/** Masks hold one bit per component, or one per stage. */
export function has(mask: number, bit: number): boolean {
  return (mask & (1 << bit)) !== 0
}

export function toMask(bits: readonly number[]): number {
  return bits.reduce((mask, bit) => mask | (1 << bit), 0)
}

export function lowestBit(mask: number): number {
  return 31 - Math.clz32(mask & -mask)
}

export function idsIn(mask: number): Id[] {
  return IDS.filter((id) => has(mask, id))
}

export function eulerOrderOf(id: Id): EulerOrder {
  return EULER_ORDERS[(id - Id.RotationEulerXYZ) % EULER_ORDERS.length]
}

/** What a child needs in order to be linked. */
export const LINK_MASK: number = toMask([Id.Parent, Id.LocalToParent, Id.LocalToWorld])

export function canBeLinked(mask: number): boolean {
  return (mask & LINK_MASK) === LINK_MASK
}

/** The mask that a child is left with as a root. */
export function withoutParent(mask: number): number {
  return mask & ~((1 << Id.Parent) | (1 << Id.LocalToParent))
}

/** What the parent system maintains. */
export const BOOKKEEPING_MASK: number = toMask([Id.PreviousParent, Id.Child])
