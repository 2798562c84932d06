import type { EntityId, World } from 'bitecs'
import type { ConversionOptions } from '../../conversion/convert.js'
import type { Source } from '../../conversion/source.js'
import { convertPlane, describeObject } from '../links/plane/source.js'
import { PIXI_DRIVER } from './driver.js'
import { camerasOf } from './link.js'
import type { PixiContainer, PixiObject } from './objects.js'

/** The type of every object in a graph with this root: `Container`, for a real one. */
export type PixiNodeOf<Root extends PixiObject> = Root | (Root extends PixiContainer ? Root['children'][number] : never)

type Skip = (object: PixiObject) => boolean

/** A camera gets no entity, as its space is the world's. Its children are roots instead. */
function findRoots(roots: readonly PixiObject[], cameras: WeakSet<PixiObject>, skip?: Skip): PixiObject[] {
  const found = [...roots]
  const parents = new Map<PixiObject, PixiObject | undefined>(roots.map((root) => [root, undefined]))
  function isSkipped(object: PixiObject | undefined): boolean {
    while (object && !skip?.(object)) object = parents.get(object)
    return object !== undefined
  }
  // Also visits the children that are added on the way.
  for (const object of parents.keys()) {
    const { children } = Object(object) as Partial<PixiContainer>
    if (!Array.isArray(children)) continue
    const areRoots = cameras.has(object) && !isSkipped(object)
    for (const child of children as PixiObject[]) {
      if (!parents.has(child)) parents.set(child, object)
      if (areRoots) found.push(child)
    }
  }
  return found.filter((root) => !cameras.has(root))
}

/**
 * Converts PixiJS containers and their descendants, or particles, to the components of `addTransform2d`. Returns a map
 * from object to entity. The objects are only read. A camera is left out, and its children become roots.
 */
export function convertPixi<Root extends PixiObject>(
  world: World,
  roots: Root | readonly Root[],
  options: ConversionOptions<PixiNodeOf<Root>> = {},
): Map<PixiNodeOf<Root>, EntityId> {
  const cameras = camerasOf(world)
  const source: Source<PixiObject> = {
    describe: (object) => describeObject(PIXI_DRIVER, object),
    children: (object) => (object as PixiContainer).children?.filter((child) => !cameras.has(child)),
    parent(object): PixiObject | null {
      const parent = PIXI_DRIVER.parentOf(Object(object) as PixiObject)
      return parent && cameras.has(parent) ? null : parent
    },
    name: (object) => (object as PixiContainer).label,
  }
  const all = findRoots([roots].flat() as PixiObject[], cameras, options.skip as Skip | undefined)
  return convertPlane(world, all as PixiNodeOf<Root>[], source as Source<PixiNodeOf<Root>>, options)
}
