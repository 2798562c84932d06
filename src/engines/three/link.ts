import type { EntityId, World } from 'bitecs'
import type { ThreeObject } from './convert.js'
import { copyInto, defineLinks, type LinkOptions, type Takeover } from '../links.js'
import { pushInstances } from './instances.js'

function takeOver(object: ThreeObject): Takeover {
  const { matrixAutoUpdate, matrixWorldAutoUpdate } = object
  const isCamera = 'matrixWorldInverse' in object
  const ownMatrix = Array.from(object.matrixWorld.elements)
  object.matrixAutoUpdate = object.matrixWorldAutoUpdate = false
  return {
    push(matrices, at): void {
      copyInto(object.matrixWorld.elements, matrices, at)
      // The renderer would not renew the view matrix of a camera that it no longer updates.
      if (isCamera) object.updateWorldMatrix(false, false)
      // Makes three.js update the children that it still drives.
      object.matrixWorldNeedsUpdate = true
    },
    restore(): void {
      copyInto(object.matrixWorld.elements, ownMatrix)
      Object.assign(object, { matrixAutoUpdate, matrixWorldAutoUpdate, matrixWorldNeedsUpdate: true })
    },
  }
}

const linksOf = defineLinks<ThreeObject>({
  engine: 'three.js',
  check: (object) => ('matrixWorld' in object ? undefined : 'a three.js Object3D'),
  takeOver,
  worldMatrix(object): ArrayLike<number> {
    object.updateWorldMatrix(true, false, true)
    return object.matrixWorld.elements
  },
})

/** Ties an entity to a three.js object, in place of any earlier link. Removing the entity unlinks it. */
export function linkThree(world: World, eid: EntityId, object: ThreeObject, options?: LinkOptions): void {
  linksOf(world).link(eid, object, options)
}

/** Gives the object back to three.js, or the entity back to the built-in systems. */
export function unlinkThree(world: World, eid: EntityId): void {
  linksOf(world).unlink(eid)
}

/** Copies the world matrices that changed to the linked objects and instanced meshes. Run it after `transformSystem`. */
export function pushToThreeSystem<W extends World>(world: W): W {
  linksOf(world).push()
  pushInstances(world)
  return world
}

/** Copies the world matrices of the objects that three.js still drives. Run it before `transformSystem`. */
export function pullFromThreeSystem<W extends World>(world: W): W {
  linksOf(world).pull()
  return world
}
