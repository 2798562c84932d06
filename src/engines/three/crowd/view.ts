import { Group } from 'three'
import type { CrowdState, CrowdView } from '../../../features/crowd/crowd.js'
import { Batch, type Shading } from './batch.js'
import type { ThreeModel } from './model.js'
import { TexelTexture } from './textures.js'

/** The objects that draw a crowd. */
export class ThreeView implements CrowdView {
  readonly object = new Group()
  /** By part. */
  readonly batches: readonly Batch[]
  private readonly records: TexelTexture
  private readonly table: TexelTexture | undefined

  constructor(
    readonly crowd: CrowdState,
    readonly model: ThreeModel,
    shading: Shading,
  ) {
    const { layout } = crowd
    this.records = new TexelTexture(crowd.records.texels)
    this.table = crowd.table && new TexelTexture(crowd.table.texels)
    const textures = { records: this.records.texture, table: this.table?.texture }
    this.batches = model.parts.map(
      (part, at) => new Batch({ part, place: layout.parts[at], layout, ...textures }, shading),
    )
    for (const { plain, mirrored } of this.batches) this.object.add(plain, mirrored)
  }

  get castsShadows(): boolean {
    const { children } = this.object
    for (let index = 0; index < children.length; index++) if (children[index].castShadow) return true
    return false
  }

  /** Shows what the crowd's records hold. */
  update(): void {
    const { layout, records } = this.crowd
    this.records.update()
    this.table?.update()
    for (let part = 0; part < this.batches.length; part++) {
      const { inView, withCasters } = records.counts[layout.parts[part].level + 1]
      this.batches[part].show(inView, withCasters, withCasters > 0 ? records.sides[part] : 0)
    }
  }

  dispose(): void {
    this.object.removeFromParent().clear()
    for (const batch of this.batches) batch.dispose()
    for (const { morphs } of this.model.parts) morphs?.texture.dispose()
    this.records.texture.dispose()
    this.table?.texture.dispose()
  }
}
