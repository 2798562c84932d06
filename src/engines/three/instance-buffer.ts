import type { Xyz } from '../../maths/vectors.js'
import { copyMatrix } from '../../memory/values.js'

interface Ball {
  readonly center: Xyz
  radius: number
}

/** The parts of a three.js `InstancedMesh` that this package uses. */
export interface ThreeInstancedMesh {
  count: number
  frustumCulled: boolean
  readonly instanceMatrix: {
    array: ArrayLike<number>
    needsUpdate: boolean
    readonly updateRanges: { start: number; count: number }[]
  }
}

interface InstancedMesh extends ThreeInstancedMesh {
  boundingSphere?: Ball | null
  boundingBox?: unknown
  readonly geometry?: { readonly boundingSphere: Ball | null }
}

/** Writes into a mesh's own array, which renderers hold on to, and keeps its bounds and its upload in step. */
export class InstanceBuffer {
  private readonly range = { start: 0, count: 0 }
  private first = Infinity
  private last = -1

  constructor(private readonly mesh: InstancedMesh) {
    this.resetBounds()
  }

  write(instance: number, matrices: Float32Array, at: number): void {
    copyMatrix(matrices, at, this.mesh.instanceMatrix.array as Float32Array, instance * 16)
    this.noteWrite(instance)
    this.growBounds(matrices, at)
  }

  collapse(instance: number): void {
    ;(this.mesh.instanceMatrix.array as Float32Array).fill(0, instance * 16, instance * 16 + 15)
    this.noteWrite(instance)
  }

  move(from: number, to: number): void {
    ;(this.mesh.instanceMatrix.array as Float32Array).copyWithin(to * 16, from * 16, (from + 1) * 16)
    this.noteWrite(to)
  }

  /** three.js computes the bounds again when it next needs them. */
  resetBounds(): void {
    this.mesh.boundingSphere = this.mesh.boundingBox = null
  }

  upload(): void {
    if (this.last < 0) return
    const { range } = this
    const attribute = this.mesh.instanceMatrix
    // The renderer empties the list when it uploads. Until then, the one range grows.
    const isPending = attribute.updateRanges.includes(range)
    const end = Math.max((this.last + 1) * 16, isPending ? range.start + range.count : 0)
    range.start = Math.min(this.first * 16, isPending ? range.start : end)
    range.count = end - range.start
    if (!isPending) attribute.updateRanges.push(range)
    attribute.needsUpdate = true
    this.mesh.boundingBox = null
    this.first = Infinity
    this.last = -1
  }

  private noteWrite(instance: number): void {
    if (instance < this.first) this.first = instance
    if (instance > this.last) this.last = instance
  }

  /** Computing the sphere afresh would visit every instance, on every frame in which one moves. */
  private growBounds(m: Float32Array, at: number): void {
    const { boundingSphere: sphere, geometry } = this.mesh
    if (!sphere) return
    const own = geometry?.boundingSphere
    if (!own || sphere.radius < 0) return this.resetBounds()
    const { x, y, z } = own.center
    const dx = m[at] * x + m[at + 4] * y + m[at + 8] * z + m[at + 12] - sphere.center.x
    const dy = m[at + 1] * x + m[at + 5] * y + m[at + 9] * z + m[at + 13] - sphere.center.y
    const dz = m[at + 2] * x + m[at + 6] * y + m[at + 10] * z + m[at + 14] - sphere.center.z
    let squaredScale = 0
    for (let axis = at; axis < at + 12; axis += 4) {
      squaredScale = Math.max(squaredScale, m[axis] * m[axis] + m[axis + 1] * m[axis + 1] + m[axis + 2] * m[axis + 2])
    }
    const reach = Math.sqrt(dx * dx + dy * dy + dz * dz) + own.radius * Math.sqrt(squaredScale)
    if (reach > sphere.radius) sphere.radius = reach
  }
}
