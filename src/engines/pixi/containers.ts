// A pushed Container is given its `localTransform`, which is all that drawing, bounds and hit tests read.
import { defineOverrides, removeOverrides } from '../links/overrides.js'
import type { PlaneLink } from '../links/plane/link.js'
import { Flat } from '../links/plane/values.js'
import { defineWatcher } from '../links/plane/watch.js'
import type { PixiContainer, PixiObject } from './objects.js'

interface Point {
  readonly x: number
  readonly y: number
  _x: number
  _y: number
}

/** What every real `Container` has, beyond what its type says here. */
export interface Container extends PixiContainer {
  readonly position: Point
  readonly scale: Point
  readonly skew: Point
  readonly destroyed: boolean
  readonly localTransform: { a: number; b: number; c: number; d: number; tx: number; ty: number }
  // The public getters make a point of their own for the object, and a link overrides them.
  readonly _position: Point
  _rotation: number
  readonly _scale: Point
  readonly _skew: Point
  readonly _pivot: Point
  /** Since 8.11. */
  readonly _origin?: Point
  _transformLink: PlaneLink<PixiObject> | undefined
  _onUpdate(point?: Point): void
  updateLocalTransform(): void
  destroy(): void
}

/** The members of a Container that read its local values. The rest of PixiJS goes through these. */
const READERS = ['x', 'y', 'position', 'rotation', 'scale', 'skew', 'getGlobalPosition']

const override = defineOverrides<Container>(READERS, () => ({ updateLocalTransform(): void {} }))

const listen = defineWatcher('emit', (link, event) => {
  if (event === 'added' || event === 'removed') link.context.noteNewContainer(link)
  if (event === 'destroyed') link.context.letGo(link.eid)
})

export function takeOverContainer(link: PlaneLink<PixiObject>): void {
  const container = link.thing as Container
  container.updateLocalTransform()
  listen(container)
  // Its fields are written on every frame, which another prototype would make slow.
  if (link.isTwoWay) container._transformLink = link
  else override(link as unknown as PlaneLink<Container>)
}

export function giveBackContainer(link: PlaneLink<PixiObject>): void {
  const container = link.thing as Container
  if (link.isTwoWay) container._transformLink = undefined
  else removeOverrides(container)
  if (!container.destroyed) container._onUpdate()
}

/** One by one: given any option, such as `children`, a `Graphics` does not free the context that it owns. */
export function destroyContainer(container: Container): void {
  const doomed = [container]
  for (const each of doomed) {
    if (each.destroyed) continue
    for (const child of each.children) doomed.push(child as Container)
    each.destroy()
  }
}

export function readContainer(container: Container, out: Float64Array): void {
  const { _position, _scale, _skew, _pivot, _origin } = container
  out[Flat.X] = _position.x
  out[Flat.Y] = _position.y
  out[Flat.Rotation] = container._rotation
  out[Flat.ScaleX] = _scale.x
  out[Flat.ScaleY] = _scale.y
  out[Flat.SkewX] = _skew.x
  out[Flat.SkewY] = _skew.y
  out[Flat.PivotX] = _pivot.x
  out[Flat.PivotY] = _pivot.y
  out[Flat.OriginX] = _origin ? _origin.x : 0
  out[Flat.OriginY] = _origin ? _origin.y : 0
}

/** Straight to the fields, as a number that is passed to a setter may be allocated. */
export function writeContainer(container: Container, values: Float64Array, old: Float64Array): void {
  const isMoved = differs(values, old, Flat.X)
  const isScaled = differs(values, old, Flat.ScaleX)
  const isSkewed = differs(values, old, Flat.SkewX)
  const isTurned = isSkewed || values[Flat.Rotation] !== old[Flat.Rotation]
  if (isMoved) writePoint(container._position, values, Flat.X)
  if (isScaled) writePoint(container.scale, values, Flat.ScaleX)
  if (isSkewed) writePoint(container.skew, values, Flat.SkewX)
  container._rotation = values[Flat.Rotation]
  if (isMoved || isScaled || isTurned) container._onUpdate(isTurned ? container._skew : undefined)
}

function differs(values: Float64Array, old: Float64Array, at: number): boolean {
  return values[at] !== old[at] || values[at + 1] !== old[at + 1]
}

function writePoint(point: Point, values: Float64Array, at: number): void {
  point._x = values[at]
  point._y = values[at + 1]
}

export function writeMatrix(container: Container, matrix: Float64Array): void {
  const to = container.localTransform
  // Under a pushed parent, most of those that have moved in the world have not moved in it.
  const isSamePlace = to.tx === matrix[4] && to.ty === matrix[5]
  if (isSamePlace && to.a === matrix[0] && to.b === matrix[1] && to.c === matrix[2] && to.d === matrix[3]) return
  to.a = matrix[0]
  to.b = matrix[1]
  to.c = matrix[2]
  to.d = matrix[3]
  to.tx = matrix[4]
  to.ty = matrix[5]
  container._onUpdate()
}

export function readMatrix({ localTransform: from }: Container, out: Float64Array): void {
  out[0] = from.a
  out[1] = from.b
  out[2] = from.c
  out[3] = from.d
  out[4] = from.tx
  out[5] = from.ty
}
