import type { EntityId, World } from 'bitecs'
import { Blueprint } from '../../conversion/blueprint.js'
import type { ConversionOptions } from '../../conversion/convert.js'
import type { Source } from '../../conversion/source.js'
import type { PlaneDriver } from '../links/plane/driver.js'
import { convertPlane, describeObject } from '../links/plane/source.js'
import { PHASER_DRIVER, type PhaserObject } from './driver.js'

/** The type of every object under this root: `GameObject`, for a real Container. */
export type PhaserNodeOf<Root> = Root | (Root extends { readonly list: readonly (infer Child)[] } ? Child : never)

const childrenOf = (object: PhaserObject): PhaserObject[] | undefined => (object as { list?: PhaserObject[] }).list

const PHASER: Source<PhaserObject> = {
  describe(object) {
    // A Layer holds objects, but has no place of its own.
    if (Object(object) === object && childrenOf(object) && !('scaleX' in object))
      return { live: Blueprint.fromTrs(undefined, undefined, undefined) }
    return describeObject(PHASER_DRIVER as unknown as PlaneDriver<PhaserObject>, object)
  },
  children: childrenOf,
  parent: (object) => object?.parentContainer,
  name: (object) => object.name,
}

/**
 * Converts Phaser game objects, and what their Containers hold, to the components of `addTransform2d`. Returns a map
 * from object to entity. The objects are only read.
 */
export function convertPhaser<Root extends PhaserObject>(
  world: World,
  roots: Root | readonly Root[],
  options: ConversionOptions<PhaserNodeOf<Root>> = {},
): Map<PhaserNodeOf<Root>, EntityId> {
  return convertPlane(world, roots, PHASER as Source<PhaserNodeOf<Root>>, options)
}
