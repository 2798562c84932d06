import { newMatrix } from '../../maths/scratch.js'
import { gatherLocals, scatterLocals } from '../fields.js'
import type { Driver, Elements } from '../links/driver.js'
import { decomposeLocals } from '../links/local-values.js'
import { defineOverrides, pushLinkOf, type Linked } from '../links/overrides.js'
import type { PushLink } from '../links/push-link.js'
import { addViews, behindViews } from '../links/views.js'
import type { ThreeObject } from './convert.js'

/** What every real `Object3D` has, beyond what conversion reads. */
interface Object3D extends ThreeObject {
  readonly type?: string
  readonly parent: Object3D | null
  readonly children: readonly Object3D[]
  readonly rotation: { _x: number; _y: number; _z: number }
  updateMatrix(): void
  updateMatrixWorld(force?: boolean): void
  dispatchEvent(event: { type: string }): void
  removeFromParent(): void
  clone(recursive?: boolean): unknown
  toJSON(meta?: unknown): unknown
}

/** What a link gives back, beyond position, quaternion and scale. */
interface Saved {
  /** Where three.js will not compute it again. */
  world: number[] | undefined
  /** A quaternion forgets whole turns, and local values forget a matrix's shear. */
  exact: { angles: Object3D['rotation']; matrix: number[] } | undefined
}

/** Exporters, `copy` and `toJSON` all read these. */
const LOCAL_FIELDS = ['position', 'rotation', 'quaternion', 'scale', 'matrix']

const matrix = newMatrix()

/** The prototype of `Object3D` itself. */
function rootPrototypeOf(object: object): Object3D {
  let root = object
  for (let above = object; above; above = Object.getPrototypeOf(above) as object) {
    if (Object.hasOwn(above, 'updateMatrixWorld')) root = above
  }
  return root as Object3D
}

/** Has the renderer's walk go down to this object again. */
function reopenPathTo(object: Object3D | null): void {
  for (let link = pushLinkOf(object); link && !link.hasWorkBelow; link = pushLinkOf(link.thing.parent)) {
    link.hasWorkBelow = true
  }
}

/** Runs one of three.js's own updates, with all that a subclass adds to it, but leaves the world matrix alone. */
function updateAround(
  object: Linked<Object3D>,
  update: (...flags: boolean[]) => void,
  first: boolean,
  second: boolean,
): void {
  if (object._transformLink.isAheadOfEntity()) return update.call(object, first, second, true)
  const { matrixAutoUpdate, matrixWorldAutoUpdate } = object
  object.matrixAutoUpdate = object.matrixWorldAutoUpdate = false
  try {
    // The last flag makes the children follow.
    update.call(object, first, second, true)
  } finally {
    object.matrixAutoUpdate = matrixAutoUpdate
    object.matrixWorldAutoUpdate = matrixWorldAutoUpdate
  }
}

/** The renderer's walk stops at a subtree that holds only pushed objects with nothing else to update. */
function updateChildren(link: PushLink<Object3D>): void {
  link.hasWorkBelow = false
  const { children } = link.thing
  for (let index = 0; index < children.length; index++) {
    children[index].updateMatrixWorld(true)
    if (pushLinkOf(children[index])?.hasWorkBelow !== false) link.hasWorkBelow = true
  }
}

const override = defineOverrides<Object3D>([], (base) => {
  const isPlain = base.updateMatrixWorld === rootPrototypeOf(base).updateMatrixWorld
  return {
    updateMatrixWorld(this: Linked<Object3D>): void {
      const link = this._transformLink
      if (!isPlain || link.isTwoWay) updateAround(this, base.updateMatrixWorld, true, false)
      else if (link.hasWorkBelow) updateChildren(link)
    },
    updateWorldMatrix(this: Linked<Object3D>, parents: boolean, children: boolean): void {
      if (parents) this.parent?.updateWorldMatrix(true, false)
      updateAround(this, base.updateWorldMatrix, false, children)
    },
    // Where `matrixAutoUpdate` is off, this call is what makes a write to `position` count as one.
    updateMatrix(this: Linked<Object3D>): void {
      const link = this._transformLink
      const { holdsLocals } = link
      link.holdsLocals = true
      try {
        base.updateMatrix.call(this)
      } finally {
        link.holdsLocals = holdsLocals
      }
    },
    // A plain parent may have been moved since its matrix was last updated, which a mere read does not look for.
    clone(this: Linked<Object3D>, recursive?: boolean): unknown {
      this._transformLink.showLocals(true)
      return base.clone.call(this, recursive)
    },
    toJSON(this: Linked<Object3D>, meta?: unknown): unknown {
      this._transformLink.showLocals(true)
      return base.toJSON.call(this, meta)
    },
    dispatchEvent(this: Object3D, event: { type: string }): void {
      if (event.type === 'childadded') reopenPathTo(this)
      base.dispatchEvent.call(this, event)
    },
  }
})

/** Before r166, an object's update overwrote its world matrix whatever its flags said. */
function heedsOwnFlag(object: Object3D): boolean {
  let isOverwritten = false
  const matrixWorld = { copy: () => (isOverwritten = true) }
  const probe = { matrixWorldAutoUpdate: false, parent: null, children: [], matrixWorld }
  rootPrototypeOf(object).updateMatrixWorld?.call(probe, true)
  return !isOverwritten
}

const supported = new WeakSet<object>()

export const THREE_DRIVER: Driver<Object3D> = {
  engine: 'three.js',
  check: (object) => ('matrixWorld' in object ? undefined : 'a three.js Object3D'),
  checkVersion(object): string | undefined {
    if (supported.has(object.constructor)) return undefined
    if (heedsOwnFlag(object)) return void supported.add(object.constructor)
    return 'This three.js overwrites the world matrices that links push. Upgrade to r166 or later.'
  },
  limitOf(object): string | undefined {
    if (Object.hasOwn(object, 'updateMatrixWorld')) return 'has an updateMatrixWorld of its own'
    const placesItself = /Helper$|^TransformControls|^Gyroscope$/
    return placesItself.test(object.type ?? '') || placesItself.test(object.constructor.name)
      ? 'places itself'
      : undefined
  },

  parentOf: (object) => object.parent,
  worldMatrix(object): ArrayLike<number> {
    // An ancestor with matrixAutoUpdate off would not notice that the one above it has moved.
    for (let above = object.parent; above; above = above.parent) above.matrixWorldNeedsUpdate = true
    object.updateWorldMatrix(true, false, true)
    return object.matrixWorld.elements
  },
  lastWorldMatrix: (object) => object.matrixWorld.elements,
  hasPivot: ({ pivot }) => Boolean(pivot && (pivot.x || pivot.y || pivot.z)),
  removePivot({ pivot }, local): void {
    const { x, y, z } = pivot!
    local[12] += local[0] * x + local[4] * y + local[8] * z - x
    local[13] += local[1] * x + local[5] * y + local[9] * z - y
    local[14] += local[2] * x + local[6] * y + local[10] * z - z
  },
  readLocal(object, out): void {
    const own = behindViews(object)
    if (object.matrixAutoUpdate) return gatherLocals(out, own.position, own.quaternion, own.scale)
    matrix.set(own.matrix.elements)
    decomposeLocals(matrix, out)
  },
  writeLocal(object, values): void {
    const own = behindViews(object)
    const link = pushLinkOf(object)!
    const saved = link.saved as Saved
    if (!link.isTwoWay && !saved.exact) {
      const { _x, _y, _z } = own.rotation
      saved.exact = { angles: { _x, _y, _z }, matrix: Array.from(own.matrix.elements) }
    }
    scatterLocals(values, own.position, own.quaternion, own.scale)
    object.updateMatrix()
  },

  takeOver(link): Elements {
    const object = link.thing
    link.needsNotice = 'matrixWorldInverse' in object
    const world = object.matrixWorldAutoUpdate ? undefined : Array.from(object.matrixWorld.elements)
    link.saved = { world, exact: undefined } satisfies Saved
    override(link)
    addViews(link, LOCAL_FIELDS)
    reopenPathTo(object.parent)
    return object.matrixWorld.elements
  },
  // A camera's view matrix is needed before the next render, for picking.
  afterPush: ({ thing }) => thing.updateWorldMatrix(false, false),
  giveBack({ thing, saved }, isAsLinked): void {
    const { world, exact } = saved as Saved
    if (world) Object.assign(thing.matrixWorld.elements, world)
    if (exact && isAsLinked) {
      Object.assign(thing.rotation, exact.angles)
      Object.assign(thing.matrix.elements, exact.matrix)
    }
    thing.matrixWorldNeedsUpdate = true
    reopenPathTo(thing.parent)
  },
  remove: (object) => object.removeFromParent(),
}
