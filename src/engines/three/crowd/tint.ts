import type { EntityId, World } from 'bitecs'
import type { ReadonlyVec3 } from 'gl-matrix'
import { Color, type ColorRepresentation } from 'three'
import { requireNumbers } from '../../../errors/errors.js'
import { memberOf } from '../../../features/crowd/nodes.js'

/** Multiplies the colour of a member's meshes, or of those at and under one of its nodes. White undoes it. */
export function setNodeTint(world: World, eid: EntityId, color: ColorRepresentation | ReadonlyVec3): void {
  const [member, node] = memberOf(world, eid)
  const isList = typeof color === 'object' && !(color as Color)?.isColor
  const rgb = isList ? (color as number[]) : new Color(color as ColorRepresentation).toArray()
  requireNumbers(eid, 'the tint', rgb, 3, true)
  member.tint(node, rgb)
}
