import type { BaseDriver } from '../driver.js'
import type { PlaneLink } from './link.js'

/** What differs between the 2D engines. Local values come as a list that `Flat` lays out. */
export interface PlaneDriver<Thing> extends BaseDriver<Thing> {
  /** Whether the engine keeps every angle within a half turn, so that what is written must be read back. */
  readonly wrapsAngles: boolean
  /** What to tell a user who has moved a container of pushed objects, if the engine's games scroll that way. */
  readonly cameraAdvice?: string
  isDestroyed(thing: Thing): boolean
  hasSkew(thing: Thing): boolean
  /** Fills the whole list. */
  readLocal(thing: Thing, out: Float64Array): void
  /** Writes those of position, rotation, scale and skew that differ from `old`, which is what the object holds. */
  writeLocal(link: PlaneLink<Thing>, values: Float64Array, old: Float64Array): void
  /** For an object with no skew: whether writing its `x`, `y` and `rotation` is all that it takes to move it. */
  needsOnlyFields(link: PlaneLink<Thing>): boolean

  /** Has the object tell its link when it gets another parent or is destroyed. Returns whether it takes a matrix. */
  takeOver(link: PlaneLink<Thing>): boolean
  /** For an object that takes a matrix: gives it one in place of its local values, and reads that back. */
  writeMatrix?(thing: Thing, matrix: Float64Array): void
  readMatrix?(thing: Thing, out: Float64Array): void
  /** Must run no code of the user's. */
  giveBack(link: PlaneLink<Thing>): void
}
