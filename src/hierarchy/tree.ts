import type { EntityId } from 'bitecs'
import { canBeLinked } from '../components/catalog.js'
import { Id } from '../components/ids.js'
import type { Entities } from '../ecs/entities.js'
import type { Storage } from '../memory/storage.js'

/** Who is whose child, prefabs included. Each parent lists the entities whose Parent names it, oldest first. */
export class Tree {
  /** The entity that `Parent.value` named when it was last read, or 0. It is live, unless orphans wait. */
  readonly parentOf: Int32Array
  readonly firstChild: Int32Array
  readonly nextSibling: Int32Array
  /** The first child's entry names the last child. */
  readonly #previousSibling: Int32Array

  constructor(
    private readonly entities: Entities,
    { parentOf }: Storage,
  ) {
    this.parentOf = parentOf
    this.firstChild = new Int32Array(parentOf.length)
    this.nextSibling = new Int32Array(parentOf.length)
    this.#previousSibling = new Int32Array(parentOf.length)
  }

  /** Whether `child` could build on the LocalToWorld of `parent`. A prefab's is never computed. */
  canFollow(child: EntityId, parent: EntityId): boolean {
    const { entities } = this
    return entities.has(parent, Id.LocalToWorld) && (!entities.isPrefab(parent) || entities.isPrefab(child))
  }

  /** The parent that the entity is linked to, or 0. This is the one definition of "linked". */
  linkedParent(eid: EntityId): EntityId {
    const parent = this.parentOf[eid]
    return canBeLinked(this.entities.mask[eid]) && this.canFollow(eid, parent) ? parent : 0
  }

  /** Whether `child` counts among the children of `parent`. A live entity's do not include prefabs, as no query does. */
  isListedUnder(child: EntityId, parent: EntityId): boolean {
    return this.parentOf[child] === parent && (!this.entities.isPrefab(child) || this.entities.isPrefab(parent))
  }

  attach(child: EntityId, parent: EntityId): void {
    const { firstChild, nextSibling } = this
    const previousSibling = this.#previousSibling
    const first = firstChild[parent]
    if (first) {
      const last = previousSibling[first]
      nextSibling[last] = child
      previousSibling[child] = last
      previousSibling[first] = child
    } else {
      firstChild[parent] = previousSibling[child] = child
    }
    this.parentOf[child] = parent
  }

  detach(child: EntityId): void {
    const { firstChild, nextSibling } = this
    const previousSibling = this.#previousSibling
    const parent = this.parentOf[child]
    const next = nextSibling[child]
    const previous = previousSibling[child]
    previousSibling[next || firstChild[parent]] = previous
    if (firstChild[parent] === child) firstChild[parent] = next
    else nextSibling[previous] = next
    nextSibling[child] = this.parentOf[child] = 0
  }
}

export function hasLinkedChild(tree: Tree, eid: EntityId): boolean {
  for (let child = tree.firstChild[eid]; child; child = tree.nextSibling[child]) {
    if (tree.linkedParent(child) && tree.isListedUnder(child, eid)) return true
  }
  return false
}

/** The entity after `eid` in a depth-first walk from `top`, or 0. */
export function nextUnder({ firstChild, nextSibling, parentOf }: Tree, top: EntityId, eid: EntityId): EntityId {
  if (firstChild[eid]) return firstChild[eid]
  while (eid && eid !== top && !nextSibling[eid]) eid = parentOf[eid]
  return eid === top ? 0 : nextSibling[eid]
}
