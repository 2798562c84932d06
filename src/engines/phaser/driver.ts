import type { PlaneDriver } from '../links/plane/driver.js'
import type { PlaneLink } from '../links/plane/link.js'
import { Flat } from '../links/plane/values.js'
import { defineWatcher } from '../links/plane/watch.js'
import { placeWithBody, rotationOf, type Placeable } from './bodies.js'

/** The parts of a Phaser game object that this package uses. */
export interface PhaserObject {
  readonly name: string
  readonly parentContainer: PhaserObject | null
}

/** What every real one with a transform has, beyond that. */
interface GameObject extends PhaserObject, Placeable {
  readonly parentContainer: GameObject | null
  /** Nothing once it is destroyed. */
  readonly scene: unknown
  _transformLink: PlaneLink<GameObject> | undefined
  addedToScene(): void
  destroy(): void
}

const noteNewContainer = (link: PlaneLink<object>): void => link.context.noteNewContainer(link)

const WATCHERS = [
  // A Container calls these two as it takes an object in or lets it go.
  defineWatcher('addedToScene', noteNewContainer),
  defineWatcher('removedFromScene', noteNewContainer),
  defineWatcher('emit', (link, event) => event === 'destroy' && link.context.letGo(link.eid)),
]

// It goes through the public accessors, behind which a Matter object keeps its body in step.
export const PHASER_DRIVER: PlaneDriver<GameObject> = {
  engine: 'Phaser',
  wrapsAngles: true,
  check(object): string | undefined {
    if (typeof object.scaleX !== 'number' || !object.addedToScene)
      return 'a Phaser game object with a position and a scale'
    return object.scene ? undefined : 'a game object that is not destroyed'
  },
  isDestroyed: (object) => !object.scene,
  hasSkew: () => false,
  parentOf: (object) => object.parentContainer ?? null,

  readLocal(object, out): void {
    out[Flat.X] = object.x
    out[Flat.Y] = object.y
    out[Flat.Rotation] = rotationOf(object)
    out[Flat.ScaleX] = object.scaleX
    out[Flat.ScaleY] = object.scaleY
    for (let at: number = Flat.SkewX; at < Flat.Length; at++) out[at] = 0
  },
  writeLocal({ thing }, values, old): void {
    if (values[Flat.X] !== old[Flat.X]) thing.x = values[Flat.X]
    if (values[Flat.Y] !== old[Flat.Y]) thing.y = values[Flat.Y]
    if (thing.body && placeWithBody(thing, values, old)) return
    if (values[Flat.Rotation] !== old[Flat.Rotation]) thing.rotation = values[Flat.Rotation]
    if (values[Flat.ScaleX] !== old[Flat.ScaleX]) thing.scaleX = values[Flat.ScaleX]
    if (values[Flat.ScaleY] !== old[Flat.ScaleY]) thing.scaleY = values[Flat.ScaleY]
  },
  needsOnlyFields: ({ thing }) => !thing.body,

  takeOver(link): boolean {
    link.thing._transformLink = link
    for (const watch of WATCHERS) watch(link.thing)
    return false
  },
  giveBack: ({ thing }) => void (thing._transformLink = undefined),
  remove: (object) => object.destroy(),
}
