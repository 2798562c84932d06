// The physics bodies that plain writes to their objects would leave behind, or spoil.
import { Flat } from '../links/plane/values.js'

/** A game object's transform, and what it may have of an Arcade or a Matter body. */
export interface Placeable {
  x: number
  y: number
  rotation: number
  scaleX: number
  scaleY: number
  readonly body?: {
    readonly physicsType?: number
    readonly vertices?: unknown
    updateFromGameObject(): void
    reset(): void
  } | null
  readonly getTopLeft?: unknown
  setScale(x: number, y: number): void
}

/** As in `Phaser.Physics.Arcade`. */
const [DYNAMIC_BODY, STATIC_BODY] = [0, 1]
/** Matter divides by the old scale to reach the new one, so a body never comes back from 0. */
const LEAST_SCALE = 1e-4

const clampScale = (scale: number): number => (Math.abs(scale) < LEAST_SCALE ? LEAST_SCALE : scale)

/** Arcade physics takes the angle to degrees and back on every step. That rounding must not pass for a write. */
export function rotationOf({ body, rotation }: Placeable): number {
  return body?.physicsType === DYNAMIC_BODY ? Math.fround(rotation) : rotation
}

/** Writes the rotation and the scale, once the position is written. Returns false if plain writes will do. */
export function placeWithBody(object: Placeable, values: Float64Array, old: Float64Array): boolean {
  const body = object.body!
  const isRescaled = values[Flat.ScaleX] !== old[Flat.ScaleX] || values[Flat.ScaleY] !== old[Flat.ScaleY]
  if (body.vertices && isRescaled) {
    // Matter scales along the world's axes. One call for both keeps a circle round.
    object.rotation = 0
    object.setScale(clampScale(values[Flat.ScaleX]), clampScale(values[Flat.ScaleY]))
  } else if (body.physicsType === STATIC_BODY && object.getTopLeft) {
    // The box does not turn, but Phaser would start it at the turned picture's corner.
    object.rotation = 0
    object.setScale(values[Flat.ScaleX], values[Flat.ScaleY])
    const isSameSize =
      Math.abs(object.scaleX) === Math.abs(old[Flat.ScaleX]) && Math.abs(object.scaleY) === Math.abs(old[Flat.ScaleY])
    if (!isSameSize) body.updateFromGameObject()
    body.reset()
  } else return false
  object.rotation = values[Flat.Rotation]
  return true
}
