import type { EntityId, World } from 'bitecs'
import type { ReadonlyVec3 } from 'gl-matrix'
import { Color, type ColorRepresentation } from 'three'
import { requireEntity } from '../../../ecs/checks.js'
import { requireNumbers, show, TransformError } from '../../../errors/errors.js'
import type { Member } from './member.js'
import { crowdsOf } from './registry.js'

function memberOf(world: World, eid: EntityId): [Member, number] {
  const registry = crowdsOf(world)
  requireEntity(registry.parts.entities, eid)
  const member = registry.memberOf[eid]
  if (member) return [member, Math.max(registry.nodeOf[eid], 0)]
  throw new TransformError('no-member', `Entity ${eid} is in no crowd. Pass one from spawnMember or findNode.`)
}

/** The member's entity for the first node of the model with that name, such as a bone. Throws if there is none. */
export function findNode(world: World, member: EntityId, name: string): EntityId {
  const [{ eids, crowd }] = memberOf(world, member)
  const node = crowd.finder.find(String(name))
  if (node !== undefined && eids[node]) return eids[node]
  const names = crowd.layout.nodes.flatMap((each, index) => (each.name && eids[index] ? [show(each.name)] : []))
  const list = names.slice(0, 20).join(', ') + (names.length > 20 ? ', …' : '')
  throw new TransformError('no-node', `Entity ${member} has no node ${show(name)}. Choose from: ${list}.`)
}

/** Hides or shows a member, or one of its nodes, with all that the model has under it: as three.js's `visible` does. */
export function setNodeVisible(world: World, eid: EntityId, visible: boolean): void {
  const [member, node] = memberOf(world, eid)
  member.isStale ||= member.hidden[node] === Boolean(visible)
  member.hidden[node] = !visible
}

/** Multiplies the colour of a member's meshes, or of those at and under one of its nodes. White undoes it. */
export function setNodeTint(world: World, eid: EntityId, color: ColorRepresentation | ReadonlyVec3): void {
  const [member, node] = memberOf(world, eid)
  const isList = typeof color === 'object' && !(color as Color)?.isColor
  const rgb = isList ? (color as number[]) : new Color(color as ColorRepresentation).toArray()
  requireNumbers(eid, 'the tint', rgb, 3, true)
  member.tint(node, rgb)
}
