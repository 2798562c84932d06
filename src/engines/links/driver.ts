import type { PushLink } from './push-link.js'

/** Options of `linkThree`, `linkPixi` and the like. */
export interface LinkOptions {
  /**
   * With `'push'` (the default) the entity drives the object, and with `'pull'` the object drives the entity.
   * `'both'` is a push in which the pull system also copies writes to the object's local values into the entity.
   */
  direction?: 'push' | 'pull' | 'both'
  /** Once the entity is removed, the next push takes the object out of its scene, with its children. */
  removeWithEntity?: boolean
}

export type Direction = NonNullable<LinkOptions['direction']>

/** Where position, quaternion and scale lie in a list of local values. */
export const enum Local {
  Position = 0,
  Rotation = 3,
  Scale = 7,
  Length = 10,
}

export type Elements = { [index: number]: number; readonly length: number }

/** What differs between the engines. */
export interface BaseDriver<Thing> {
  readonly engine: string
  /** What the object must be for that direction, if it is not. */
  check(thing: Thing, direction: Direction): string | undefined
  /** Why this version of the engine is not supported, if it is not. */
  checkVersion?(thing: Thing): string | undefined
  parentOf(thing: Thing): Thing | null
  /** Whether the object's world matrix depends on more than its ancestors. */
  dependsOnOthers?(thing: Thing): boolean
  remove(thing: Thing): void
  /** Why `remove` can only hide the object, if so. */
  whyNotRemovable?(thing: Thing): string | undefined
}

/** What differs between the 3D engines. */
export interface Driver<Thing> extends BaseDriver<Thing> {
  /** What the engine would do to the object's matrix that a push does not, completing "Its object …". */
  limitOf(thing: Thing): string | undefined
  worldMatrix(thing: Thing): ArrayLike<number>
  /** The world matrix as the engine has it, with no update forced. */
  lastWorldMatrix(thing: Thing): ArrayLike<number>
  /** What the engine multiplies the object's local matrix by, if that is not its parent's world matrix. */
  spaceOf?(thing: Thing): ArrayLike<number> | undefined
  hasPivot?(thing: Thing): boolean
  /** Turns the local matrix of an object with a pivot into the product of its position, rotation and scale. */
  removePivot?(thing: Thing, matrix: Float64Array): void
  /** Whether the engine does for the object what `ParentScaleInverse` does for an entity. */
  cancelsParentScale?(thing: Thing): boolean
  readLocal(thing: Thing, out: Float64Array): void
  writeLocal(thing: Thing, values: Float64Array): void

  /** Stops the engine from computing the world matrix. Returns the numbers that a push is to write. */
  takeOver(link: PushLink<Thing>): Elements
  /** Does the rest of what the engine does when an object has moved, for links with `needsNotice`. */
  afterPush(link: PushLink<Thing>): void
  /** With `isAsLinked`, the object has just got back the local values that it came with. Must run no code of the user's. */
  giveBack(link: PushLink<Thing>, isAsLinked: boolean): void
}
