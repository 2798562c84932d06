import type { Xyz, Xyzw } from '../../maths/vectors.js'
import { gatherLocals, scatterLocals } from '../fields.js'
import type { Driver, Elements } from '../links/driver.js'
import { baseOf, defineOverrides, pushLinkOf, type Linked } from '../links/overrides.js'
import { addViews, behindViews } from '../links/views.js'
import { isOnScreen, type PlayCanvasNode } from './convert.js'

/** PlayCanvas has no public way to set a world matrix, and its setters would lose shear. */
interface Internals extends PlayCanvasNode {
  readonly parent: Internals | null
  readonly children: readonly Internals[]
  readonly localPosition: Xyz
  readonly localRotation: Xyzw
  readonly localScale: Xyz
  readonly localTransform: { setTRS(position: Xyz, rotation: Xyzw, scale: Xyz): unknown }
  readonly worldTransform: { readonly data: Float32Array }
  readonly element?: { readonly _screenToWorld: { readonly data: Float32Array } }
  _dirtyLocal: boolean
  _dirtyWorld: boolean
  _dirtyNormal: boolean
  _worldScaleSign: number
  _aabbVer: number
  _sync?: Sync
  _dirtifyWorld(): void
  _onInsertChild(child: Internals): void
  destroy(): void
}

type Sync = (this: Internals) => void

const LOCAL_READERS = ['Position', 'Rotation', 'Scale', 'EulerAngles', 'Transform'].map((name) => `getLocal${name}`)

/** A particle emitter reads this field of its node. The engine's other parts use the getters. */
const LOCAL_FIELDS = ['localScale']

function renewLocalTransform(node: Internals): void {
  node.localTransform.setTRS(node.localPosition, node.localRotation, behindViews(node).localScale)
}

/** An element's update also lays out its corners and its children, so it runs, on local values that give our matrix. */
function syncElement(node: Linked<Internals>, engineSync: Sync): void {
  const { data } = node.worldTransform
  const pushed = data.slice()
  engineSync.call(node)
  if (!node._transformLink.wasPushed) return
  data.set(pushed)
  node._transformLink.showLocals(true)
  node._dirtyLocal = node._dirtyWorld = true
  engineSync.call(node)
  data.set(pushed)
}

function sync(this: Linked<Internals>): void {
  const link = this._transformLink
  if (link.saved && this.element) return syncElement(this, link.saved as Sync)
  if (link.isAheadOfEntity()) return baseOf(this)._sync!.call(this)
  if (this._dirtyLocal) renewLocalTransform(this)
  this._dirtyLocal = this._dirtyWorld = false
}

const override = defineOverrides<Internals>([...LOCAL_READERS, '_cloneInternal'], (base) => ({
  get _sync(): Sync {
    return sync as Sync
  },
  /** An element component puts its own update on its entity, at any time. */
  set _sync(engineSync: Sync) {
    ;(this as Linked<Internals>)._transformLink.saved = engineSync
  },
  _onInsertChild(this: Linked<Internals>, child: Internals): void {
    this._transformLink.hasWorkBelow = true
    base._onInsertChild.call(this, child)
  },
}))

export const PLAYCANVAS_DRIVER: Driver<Internals> = {
  engine: 'PlayCanvas',
  check(node, direction): string | undefined {
    if (!('getWorldTransform' in node)) return 'a PlayCanvas GraphNode'
    return direction === 'both' && isOnScreen(node) ? "a node that no screen lays out, or use 'pull'" : undefined
  },
  limitOf: (node) => (isOnScreen(node) ? 'follows its anchors when its screen or parent is resized' : undefined),

  parentOf: (node) => node.parent,
  worldMatrix: (node) => node.getWorldTransform().data,
  lastWorldMatrix: (node) => node.getWorldTransform().data,
  cancelsParentScale: (node) => node.scaleCompensation,
  spaceOf: (node) => (isOnScreen(node) ? node.element!._screenToWorld.data : undefined),
  readLocal: (node, out) => gatherLocals(out, node.localPosition, node.localRotation, behindViews(node).localScale),
  writeLocal(node, values): void {
    scatterLocals(values, node.localPosition, node.localRotation, behindViews(node).localScale)
    renewLocalTransform(node)
  },

  takeOver(link): Elements {
    const node = link.thing
    const { data } = node.getWorldTransform()
    if (Object.hasOwn(node, '_sync')) {
      link.saved = node._sync
      delete node._sync
    }
    override(link)
    addViews(link, LOCAL_FIELDS)
    return data
  },
  afterPush(link): void {
    const node = link.thing
    if (link.saved) return node._dirtifyWorld()
    // What `_dirtifyWorld` does for bounds, normals and winding, without having the engine walk the pushed children.
    node._dirtyNormal = true
    node._worldScaleSign = 0
    node._aabbVer++
    if (!link.hasWorkBelow) return
    link.hasWorkBelow = false
    const { children } = node
    for (let index = 0; index < children.length; index++) {
      if (pushLinkOf(children[index]) && !children[index].element) continue
      children[index]._dirtifyWorld()
      link.hasWorkBelow = true
    }
  },
  giveBack({ thing, saved }): void {
    if (saved) thing._sync = saved as Sync
    thing._dirtyLocal = true
    thing._dirtifyWorld()
    const parentLink = pushLinkOf(thing.parent)
    if (parentLink) parentLink.hasWorkBelow = true
  },
  remove: (node) => node.destroy(),
}
