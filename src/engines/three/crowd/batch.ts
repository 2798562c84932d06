import type { Camera, Material, Mesh } from 'three'
import { giveNotices, warnOnce } from '../../../errors/notices.js'
import { Side } from '../../../features/crowd/format.js'
import type { PartLayout } from '../../../features/crowd/layout.js'
import { copyMaterial } from './materials.js'
import type { Part } from './model.js'
import { createObject, listen } from './objects.js'
import type { Page, Selection } from './page.js'
import { nameOf, type Renderer } from './shading.js'
import type { ThreeView } from './view.js'

/** Draws one part of all the members. */
export class Batch {
  readonly part: Part
  readonly place: PartLayout
  readonly plain: Mesh
  /**
   * A mirror turns triangles inside out, which three.js undoes for a whole object whose matrix is one. So mirrored
   * members have an object of their own, whose matrix flips X. Each object's shader drops the other's members.
   */
  readonly mirrored: Mesh
  /** Called on `dispose`. */
  readonly cleanups: (() => void)[] = []
  /** The draws that are under way, innermost last: one may set off a render of shadows or of a mirror. */
  private readonly selections: (Selection | undefined)[] = []
  private readonly counts: number[] = []
  private depth = 0
  /** Of the shadow map that is being drawn. */
  private shadowCamera: Camera | undefined = undefined

  constructor(
    readonly view: ThreeView,
    private readonly index: number,
  ) {
    this.part = view.model.parts[index]
    this.place = view.crowd.layout.parts[index]
    const original = this.part.source.material
    const material = Array.isArray(original) ? original.map(copyMaterial) : copyMaterial(original)
    for (const owned of [this.part.geometry, material].flat()) this.cleanups.push(() => owned.dispose())
    this.plain = this.addObject(material, Side.Plain)
    this.mirrored = this.addObject(material, Side.Mirrored)
    this.mirrored.matrixWorld.makeScale(-1, 1, 1)
    view.shading.adopt(this)
  }

  /** The records of the draw that is under way. */
  get page(): Page {
    return this.selections[this.depth]?.page ?? this.view.cameras.page
  }

  /** `sides` has each `Side` that some camera may draw. */
  beginFrame(sides: number): void {
    this.plain.visible = (sides & Side.Plain) !== 0
    this.mirrored.visible = (sides & Side.Mirrored) !== 0
    this.shadowCamera = undefined
    this.depth = -1
    this.enter(this.view.cameras.page.inView, Side.Plain | Side.Mirrored)
  }

  dispose(): void {
    for (const cleanup of this.cleanups) cleanup()
  }

  private addObject(material: Material | Material[], side: Side): Mesh {
    const { cameras, object: group } = this.view
    const object = createObject(this.part, material, group.renderOrder)
    listen(object, 'onBeforeRender', (renderer: Renderer, _scene: unknown, camera: Camera) => {
      if (!this.prepare(renderer)) return this.enter(undefined, side)
      // WebGPURenderer calls this hook for shadow maps too.
      if (camera === this.shadowCamera) return this.enter(this.selections[this.depth], side)
      this.enter(cameras.selectFor(camera, renderer.xr.isPresenting ? renderer.xr.getCamera() : undefined), side)
    })
    listen(object, 'onBeforeShadow', (renderer: Renderer, _object: unknown, camera: Camera, ofLight: Camera) => {
      // With no camera to cull for, all that the frame has posed is drawn.
      if (!camera) return this.enter(cameras.page.withCasters, side)
      if (!this.prepare(renderer)) return this.enter(undefined, side)
      // WebGLRenderer gives the camera that the map is for, and WebGPURenderer the one that draws the map.
      const viewer = nameOf(renderer) === 'WebGLRenderer' ? camera : undefined
      this.shadowCamera = viewer ? ofLight : camera
      this.enter(cameras.selectCasters(this.shadowCamera, viewer, renderer.shadowMap), side)
    })
    listen(object, 'onAfterRender', () => this.leave())
    listen(object, 'onAfterShadow', () => {
      this.shadowCamera = undefined
      this.leave()
    })
    return object
  }

  /** Returns false if this renderer cannot pose the crowd. */
  private prepare(renderer: Renderer): boolean {
    const { shading, crowd } = this.view
    if (nameOf(renderer) === shading.renderer) {
      shading.prepare?.(renderer)
      return true
    }
    const problem = `A crowd for ${shading.renderer} is not drawn by ${nameOf(renderer)}`
    warnOnce(crowd.registry.parts, 'wrong-renderer', `${problem}. Import createCrowd from ${shading.otherEntry}.`)
    giveNotices(crowd.registry.parts)
    return false
  }

  private enter(selection: Selection | undefined, sides: number): void {
    const records = selection?.page.records
    const isShown = records && (records.sides[this.index] & sides) !== 0
    this.selections[++this.depth] = selection
    this.counts[this.depth] = isShown ? records.counts[this.place.level + 1][selection.count] : 0
    this.part.geometry.instanceCount = this.counts[this.depth]
  }

  private leave(): void {
    if (this.depth > 0) this.part.geometry.instanceCount = this.counts[--this.depth]
  }
}
