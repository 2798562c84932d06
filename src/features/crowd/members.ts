// Makes and removes crowds and their members.
import { addComponent, Prefab, type EntityId, type World } from 'bitecs'
import { Id } from '../../components/ids.js'
import { removeAll, spawnAllOrNone } from '../../ecs/lifetimes.js'
import { TransformError } from '../../errors/errors.js'
import { addTransform, type TransformValues } from '../../hierarchy/add-transform.js'
import { cloneHierarchy } from '../../hierarchy/clone.js'
import { currentStateOf, finishEdit } from '../../hierarchy/helper-call.js'
import { knownSubtreeOf } from '../../hierarchy/known-subtree.js'
import { makeChild } from '../../hierarchy/reparent.js'
import { addAnimator } from '../animation/animation.js'
import { setBounds } from '../culling/culling.js'
import { CrowdState, type CrowdPlan } from './crowd.js'
import { crowdsOf } from './registry.js'
import { ORIGIN } from './viewpoint.js'

function addSockets(world: World, root: EntityId, count: number): EntityId[] {
  const state = currentStateOf(world)
  return spawnAllOrNone(state.entities, count, (eids) => {
    for (const eid of eids) {
      addComponent(world, eid, Prefab)
      makeChild(state, eid, root)
      state.entities.add(eid, Id.LocalToWorld)
    }
    finishEdit(state)
    return eids
  })
}

/**
 * Makes a crowd and its prefab. `convert` gives a full member's prefab its nodes, in the model's order. If `finish`
 * throws, nothing is left.
 */
export function addCrowd<Result>(
  world: World,
  plan: CrowdPlan,
  convert: (root: EntityId) => EntityId[],
  finish: (crowd: CrowdState) => Result,
): Result {
  const { entities } = currentStateOf(world)
  const { model, sockets, reach } = plan
  const registry = crowdsOf(world)
  return spawnAllOrNone(entities, 1, ([root]) => {
    addComponent(world, root, Prefab)
    addTransform(world, root)
    const eids = sockets ? addSockets(world, root, sockets.length) : convert(root)
    let crowd: CrowdState | undefined
    try {
      setBounds(world, root, ORIGIN, reach.ofOwnClips)
      crowd = registry.arena.root.build((owner) => new CrowdState(registry, owner, plan, root))
      registry.crowds.push(crowd)
      if (crowd.target) {
        registry.morphs.ensure(
          sockets!.map((node, at) => [eids[at], model.nodes[node].weights.length, model.nodes[node].weights]),
        )
        registry.animators.addWithTarget(root, crowd.target)
      } else addAnimator(world, root, new Map(model.nodes.map(({ source }, node) => [source, eids[node]])))
      const member = registry.addMember(crowd, root, [...eids])
      crowd.target?.placeSockets(member, member.animator!)
      return finish(crowd)
    } catch (error) {
      if (crowd) registry.dropCrowd(crowd)
      removeAll(entities, eids)
      throw error
    }
  })
}

/** The member's own nodes go with it, whichever of them are tagged Prefab. Returns the observers' errors. */
function removeMember(world: World, root: EntityId): unknown[] {
  const state = currentStateOf(world)
  const { memberOf } = crowdsOf(world)
  const isOwn = (eid: EntityId): boolean => memberOf[eid]?.root === root
  return isOwn(root) ? removeAll(state.entities, knownSubtreeOf(state, root, isOwn)) : []
}

export function addMember(world: World, { template, members }: CrowdState, values: TransformValues): EntityId {
  if (!members.has(template))
    throw new TransformError(
      'bad-crowd',
      `Entity ${template}, this crowd's prefab, was removed. Call createCrowd again.`,
    )
  const member = cloneHierarchy(world, template).get(template)!
  try {
    addTransform(world, member, values)
  } catch (error) {
    removeMember(world, member)
    throw error
  }
  return member
}

export function removeCrowd(world: World, crowd: CrowdState): void {
  const registry = crowdsOf(world)
  const errors: unknown[] = []
  for (const root of crowd.members.keys()) errors.push(...removeMember(world, root))
  if (registry.crowds.includes(crowd)) registry.dropCrowd(crowd)
  if (errors.length > 0) throw errors[0]
}
