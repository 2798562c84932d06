import type { EntityId } from 'bitecs'
import type { Animator } from './animator.js'
import type { Binding, Rig } from './rig.js'

/** Stands for one of a rig's nodes: its entity, a number under 0 if it never had one, or 0 once that is removed. */
export type NodeId = number

/** What an animator poses: entities, or a model that a crowd draws. */
export interface PoseTarget {
  readonly rig: Rig
  idOf(node: number, animator: Animator): NodeId
  /** −1 if it is none of the rig's. */
  nodeOf(id: NodeId, animator: Animator): number
  /** The nodes at or under a node, or any other entity. */
  nodesUnder(top: NodeId | EntityId, animator: Animator): number[]
  /** Takes all the room that `follow` needs, so that it cannot fail halfway. */
  reserve(binding: Binding): void
  /** Takes in which clips play now. */
  follow(animator: Animator, added?: Binding): void
  /** A call has changed the clips' times or weights. */
  edited?(animator: Animator): void
  /** Whether `finish` has anything to do for an animator with no root motion. */
  readonly followsEveryFrame: boolean
  /** Ends the animator's frame, once its clocks and the kernel have run. */
  finish(animator: Animator): void
}
