import type { ThreeInstancedMesh } from './instance-buffer.js'

interface InstancedMesh extends ThreeInstancedMesh {
  readonly instanceColor?: { readonly array: Float32Array; needsUpdate: boolean } | null
  readonly morphTexture?: {
    image: { data: Float32Array; width: number; height: number }
    needsUpdate: boolean
    dispose(): void
  } | null
}

function copyRow(from: Float32Array, to: Float32Array, row: number, width: number): void {
  for (let at = row * width; at < (row + 1) * width; at++) to[at] = from[at]
}

/** A row starts with the weight of the shape itself, and the targets' follow. */
function createUnmorphed(rows: number, width: number): Float32Array {
  const weights = new Float32Array(rows * width)
  for (let row = 0; row < rows; row++) weights[row * width] = 1
  return weights
}

/** Keeps the colours and morph weights of a mesh's instances with their entities. */
export class InstanceLooks {
  private readonly room: number
  /** What each instance had before an entity took it. The user may have painted the whole mesh in advance. */
  private freeColors: Float32Array | undefined
  private freeWeights: Float32Array | undefined

  constructor(private readonly mesh: InstancedMesh) {
    this.room = mesh.instanceMatrix.array.length / 16
  }

  occupy(instance: number): void {
    const { instanceColor, morphTexture } = this.mesh
    this.makeRoom(instance + 1)
    if (instanceColor) copyRow(instanceColor.array, this.colors(), instance, 3)
    if (!morphTexture) return
    const { data, width } = morphTexture.image
    copyRow(data, this.weights(width), instance, width)
  }

  move(from: number, to: number): void {
    const { instanceColor, morphTexture } = this.mesh
    instanceColor?.array.copyWithin(to * 3, from * 3, (from + 1) * 3)
    if (!morphTexture) return
    const { data, width } = morphTexture.image
    data.copyWithin(to * width, from * width, (from + 1) * width)
  }

  /** Leaves nothing of the last entity for the next. It uploads what `move` has changed too. */
  vacate(instance: number): void {
    const { instanceColor, morphTexture } = this.mesh
    if (instanceColor) {
      const { array } = instanceColor
      copyRow(this.colors(), array, instance, 3)
      // It was taken before the mesh had colours. The last instance, if unused, shows how the rest were painted.
      const last = this.room - 1
      if (Number.isNaN(array[3 * instance])) array.copyWithin(3 * instance, 3 * last, 3 * this.room)
      if (Number.isNaN(array[3 * instance])) array.fill(1, 3 * instance, 3 * instance + 3)
      instanceColor.needsUpdate = true
    }
    if (!morphTexture) return
    const { data, width } = morphTexture.image
    copyRow(this.weights(width), data, instance, width)
    morphTexture.needsUpdate = true
  }

  /** three.js sizes the morph texture by the mesh's `count`, which a link keeps at the number of entities. */
  makeRoom(count: number): void {
    const texture = this.mesh.morphTexture
    if (!texture || texture.image.height >= Math.min(count, this.room)) return
    const { width } = texture.image
    const data = createUnmorphed(this.room, width)
    data.set(texture.image.data)
    // A renderer cannot resize a texture that it has uploaded.
    texture.dispose()
    texture.image = { data, width, height: this.room }
    texture.needsUpdate = true
  }

  private colors(): Float32Array {
    return (this.freeColors ??= new Float32Array(this.room * 3).fill(NaN))
  }

  private weights(width: number): Float32Array {
    if (this.freeWeights?.length !== this.room * width) this.freeWeights = createUnmorphed(this.room, width)
    return this.freeWeights
  }
}
