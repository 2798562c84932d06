import { DataTexture, FloatType, RGBAFormat } from 'three'
import { floatsIn, ROW_TEXELS, type Texels } from '../../../features/crowd/texels.js'

export function createTexture(data: Float32Array): DataTexture {
  const texture = new DataTexture(data, ROW_TEXELS, data.length / floatsIn(1), RGBAFormat, FloatType)
  texture.needsUpdate = true
  return texture
}

/** A texture that follows a list of texels. */
export class TexelTexture {
  readonly texture: DataTexture
  private version = 0

  constructor(private readonly texels: Texels) {
    this.texture = createTexture(texels.floats)
    texels.moved = (): void => this.follow()
  }

  update(): void {
    if (this.version === this.texels.version) return
    this.version = this.texels.version
    this.texture.needsUpdate = true
  }

  private follow(): void {
    const { texture } = this
    const { floats } = this.texels
    const height = floats.length / floatsIn(1)
    if (height !== texture.image.height) texture.dispose()
    texture.image = { data: floats, width: ROW_TEXELS, height }
    texture.needsUpdate = true
  }
}
