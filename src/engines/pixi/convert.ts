import type { EntityId, World } from 'bitecs'
import type { ConversionOptions } from '../../conversion/convert.js'
import type { Source } from '../../conversion/source.js'
import { convertPlane, describeObject } from '../links/plane/source.js'
import { PIXI_DRIVER } from './driver.js'
import { camerasOf } from './link.js'
import type { PixiContainer, PixiObject } from './objects.js'

/** The type of every object in a graph with this root: `Container`, for a real one. */
export type PixiNodeOf<Root extends PixiObject> = Root | (Root extends PixiContainer ? Root['children'][number] : never)

/**
 * Converts PixiJS containers and their descendants, or particles, to the components of `addTransform2d`. Returns a map
 * from object to entity. The objects are only read.
 */
export function convertPixi<Root extends PixiObject>(
  world: World,
  roots: Root | readonly Root[],
  options: ConversionOptions<PixiNodeOf<Root>> = {},
): Map<PixiNodeOf<Root>, EntityId> {
  const cameras = camerasOf(world)
  const source: Source<PixiObject> = {
    describe: (object) => describeObject(PIXI_DRIVER, object),
    children: (object) => (object as PixiContainer).children,
    parent(object): PixiObject | null {
      const parent = PIXI_DRIVER.parentOf(Object(object) as PixiObject)
      return parent && cameras.has(parent) ? null : parent
    },
    name: (object) => (object as PixiContainer).label,
  }
  return convertPlane(world, roots, source as Source<PixiNodeOf<Root>>, options)
}
