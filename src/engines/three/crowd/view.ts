import { Group, type Camera } from 'three'
import type { CrowdState, CrowdView } from '../../../features/crowd/crowd.js'
import { Side } from '../../../features/crowd/format.js'
import { boundsOf } from '../../../features/culling/bounds.js'
import { Batch } from './batch.js'
import { Cameras } from './cameras.js'
import type { LightList } from './lights.js'
import type { ThreeModel } from './model.js'
import type { Shading } from './shading.js'
import { TexelTexture } from './textures.js'

const REDRAW = { needsUpdate: true }

const flip = (sides: number): number =>
  (sides & Side.Plain ? Side.Mirrored : 0) | (sides & Side.Mirrored ? Side.Plain : 0)

/** The objects that draw a crowd. */
export class ThreeView implements CrowdView {
  readonly object = new Group()
  /** By part. */
  readonly batches: readonly Batch[]
  readonly cameras: Cameras
  /** The poses that far members share, if they do. */
  readonly table: TexelTexture | undefined

  constructor(
    readonly crowd: CrowdState,
    readonly model: ThreeModel,
    readonly shading: Shading,
  ) {
    this.cameras = new Cameras(crowd, boundsOf(crowd.registry.parts.entities.world))
    this.table = crowd.table && new TexelTexture(crowd.table.texels)
    this.object.renderOrder = model.parts[0]?.groupOrder ?? 0
    this.batches = model.parts.map((_, index) => new Batch(this, index))
    for (const { plain, mirrored } of this.batches) this.object.add(plain, mirrored)
  }

  get castsShadows(): boolean {
    const { children } = this.object
    for (let index = 0; index < children.length; index++) if (children[index].castShadow) return true
    return false
  }

  update(camera: Camera, findLights: (crowd: CrowdState) => LightList): void {
    this.cameras.beginFrame(camera, this.object.visible, findLights)
    // A bundle replays the draws that it recorded, without asking us for the frame's.
    for (let above = this.object.parent; above; above = above.parent)
      if ('isBundleGroup' in above) Object.assign(above, REDRAW)
    this.table?.update()
    const { records, live, registry } = this.crowd
    // The renderer lists the visible objects before it tells us the camera, so they must serve members out of view too.
    const hasAll = records.counts[0].withCasters === live.length
    const ofOthers = hasAll ? 0 : registry.kernel.findSides(live.address, live.length, registry.worlds.byteOffset)
    for (let part = 0; part < this.batches.length; part++)
      this.batches[part].beginFrame(
        records.sides[part] | (this.model.parts[part].isMirrored ? flip(ofOthers) : ofOthers),
      )
  }

  dispose(): void {
    this.object.removeFromParent().clear()
    for (const batch of this.batches) batch.dispose()
    for (const { morphs } of this.model.parts) morphs?.texture.dispose()
    this.cameras.dispose()
    this.table?.texture.dispose()
  }
}
