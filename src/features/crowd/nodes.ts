// The calls on a member's nodes.
import type { EntityId, World } from 'bitecs'
import { requireEntity } from '../../ecs/checks.js'
import { show, TransformError } from '../../errors/errors.js'
import { nameOf } from '../animation/clip.js'
import type { Member } from './member.js'
import type { Model } from './model.js'
import { crowdsOf } from './registry.js'

const MAX_NAMES_SHOWN = 20

export function memberOf(world: World, eid: EntityId): [member: Member, node: number] {
  const registry = crowdsOf(world)
  requireEntity(registry.parts.entities, eid)
  const member = registry.memberOf[eid]
  if (member) return [member, Math.max(registry.nodeOf[eid], 0)]
  throw new TransformError('no-member', `Entity ${eid} is in no crowd. Pass one from spawnMember or findNode.`)
}

export function listNames({ nodes }: Model, isListed: (node: number) => unknown = () => true): string {
  const names = nodes.flatMap(({ source }, node) => (nameOf(source) && isListed(node) ? [show(nameOf(source))] : []))
  return names.slice(0, MAX_NAMES_SHOWN).join(', ') + (names.length > MAX_NAMES_SHOWN ? ', …' : '')
}

/** The member's entity for the first node of the model with that name, such as a bone. Throws if there is none. */
export function findNode(world: World, member: EntityId, name: string): EntityId {
  const [found] = memberOf(world, member)
  const { rig, model, entityIndexOf } = found.crowd
  const node = rig.finder.find(String(name))
  if (node !== undefined && found.entityOf(node)) return found.entityOf(node)
  const remedy =
    node !== undefined && entityIndexOf[node] < 0
      ? "Name it in createCrowd's option nodes"
      : `Choose from: ${listNames(model, (each) => found.entityOf(each)) || "none, until you name some in createCrowd's option nodes"}`
  throw new TransformError('no-node', `Entity ${member} has no node ${show(name)}. ${remedy}.`)
}

/** Hides or shows a member, or one of its nodes, with all that the model has under it: as three.js's `visible` does. */
export function setNodeVisible(world: World, eid: EntityId, visible: boolean): void {
  const [member, node] = memberOf(world, eid)
  member.setHidden(node, !visible)
}
