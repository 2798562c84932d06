// Reads a loaded model into what all its members share. The model itself is left as it is.

import {
  BufferAttribute,
  InstancedBufferGeometry,
  Matrix4,
  type BufferGeometry,
  type Mesh,
  type Object3D,
  type SkinnedMesh,
} from 'three'
import { show, TransformError } from '../../../errors/errors.js'
import { THREE } from '../convert.js'
import { readMorphs, type Morphs } from './morphs.js'

/** One matrix of a member's palette: a node's LocalToWorld · `inverseBind`. */
export interface Slot {
  readonly node: number
  readonly inverseBind: Matrix4
}

/** One mesh, line or point cloud. */
export interface Part {
  readonly source: Mesh
  readonly node: number
  /** With `crowdSlots` and `crowdWeights` if it is skinned. */
  readonly geometry: InstancedBufferGeometry
  /** Its node's slot if it is rigid, and otherwise nothing. */
  readonly rigidSlot: number | undefined
  /** Its own node, and the bones that it has weights for. */
  readonly needs: Set<number>
  readonly isMirrored: boolean
  readonly morphs: Morphs | undefined
  /** In a member's record, counted in texels. */
  readonly lookAt: number
  readonly weightsAt: number
}

const IDENTITY = /* @__PURE__ */ new Matrix4()

export function localMatrixOf(node: Object3D): Matrix4 {
  const { local, live } = THREE.describe(node, undefined)
  return new Matrix4().fromArray(local ?? live!.localMatrix())
}

/**
 * The GPU gets one record per member in view: its palette, and for each part a texel with its look, and its morph
 * weights. A look is a tint, and then 1, −1 where the part is mirrored, or 0 where it is hidden.
 */
export class ModelLayout {
  readonly parents: readonly number[]
  readonly slots: Slot[] = []
  readonly parts: Part[] = []
  /** The nodes that draw something which a crowd cannot. */
  readonly undrawn: Object3D[] = []
  /** In texels. */
  paletteAt = 0
  private readonly indexOf: ReadonlyMap<Object3D | null, number>
  private readonly slotOf = new Map<string, number>()

  /** `nodes` has parents first. */
  constructor(readonly nodes: readonly Object3D[]) {
    this.indexOf = new Map(nodes.map((node, index) => [node, index]))
    this.parents = nodes.map((node) => this.indexOf.get(node.parent) ?? -1)
    const mirrors: boolean[] = []
    nodes.forEach((node, index) => {
      if (node.matrixWorldAutoUpdate === false && THREE.describe(node, undefined).ignoresParent) {
        throw new TransformError(
          'bad-node',
          `Node ${show(node.name)} could not follow a member. Turn its matrixWorldAutoUpdate on.`,
        )
      }
      mirrors[index] = localMatrixOf(node).determinant() < 0 !== Boolean(mirrors[this.parents[index]])
      if (['isInstancedMesh', 'isBatchedMesh', 'isSprite'].some((kind) => kind in node)) this.undrawn.push(node)
      else if ((node as Mesh).geometry?.attributes.position) this.addPart(node as Mesh, index, mirrors[index])
    })
  }

  get recordTexels(): number {
    return this.paletteAt + 4 * this.slots.length
  }

  private findSlot(node: number, inverseBind: Matrix4): number {
    const key = `${node} ${inverseBind.elements.join()}`
    if (!this.slotOf.has(key)) this.slotOf.set(key, this.slots.push({ node, inverseBind }) - 1)
    return this.slotOf.get(key)!
  }

  private addPart(source: Mesh, node: number, isMirrored: boolean): void {
    const morphs = readMorphs(source)
    // A copy, because disposing of a geometry frees the buffers of attributes that others share.
    const geometry = new InstancedBufferGeometry().copy(source.geometry as InstancedBufferGeometry)
    geometry.instanceCount = 0
    geometry.morphAttributes = {}
    const needs = new Set([node])
    const isSkinned = 'isSkinnedMesh' in source && geometry.hasAttribute('skinWeight')
    if (isSkinned) this.addSkin(source as SkinnedMesh, node, geometry, needs)
    const rigidSlot = isSkinned ? undefined : this.findSlot(node, IDENTITY)
    const lookAt = this.paletteAt
    this.paletteAt += 1 + Math.ceil((morphs?.count ?? 0) / 4)
    this.parts.push({ source, node, geometry, rigidSlot, needs, isMirrored, morphs, lookAt, weightsAt: lookAt + 1 })
  }

  /** Only bones that a vertex uses get a slot. Weights must add up to 1, or a mesh far from the origin would tear. */
  private addSkin(mesh: SkinnedMesh, node: number, geometry: BufferGeometry, needs: Set<number>): void {
    const { skinIndex, skinWeight } = geometry.attributes
    const slotOfBone: number[] = []
    const findBone = (bone: number): number => {
      const boneNode = this.indexOf.get(mesh.skeleton?.bones[bone])
      if (boneNode === undefined) {
        throw new TransformError(
          'bad-skin',
          `Bone ${bone} of mesh ${show(mesh.name)} is not in the model. Pass a scene that holds both.`,
        )
      }
      needs.add(boneNode)
      return this.findSlot(boneNode, mesh.skeleton.boneInverses[bone].clone().multiply(mesh.bindMatrix))
    }
    const [slots, weights] = [new Float32Array(4 * skinWeight.count), new Float32Array(4 * skinWeight.count)]
    for (let vertex = 0; vertex < skinWeight.count; vertex++) {
      let total = 0
      for (let at = 0; at < 4; at++) total += skinWeight.getComponent(vertex, at)
      if (total === 0) [slots[4 * vertex], weights[4 * vertex]] = [this.findSlot(node, IDENTITY), 1]
      for (let at = 0, used = 4 * vertex; at < 4; at++) {
        const [bone, weight] = [skinIndex.getComponent(vertex, at), skinWeight.getComponent(vertex, at)]
        if (weight === 0) continue
        // Unused entries repeat a used slot, as 0 times a matrix of NaN is not 0.
        slots.fill((slotOfBone[bone] ??= findBone(bone)), used, 4 * vertex + 4)
        weights[used++] = weight / total
      }
    }
    geometry.deleteAttribute('skinIndex').deleteAttribute('skinWeight')
    geometry.setAttribute('crowdSlots', new BufferAttribute(slots, 4))
    geometry.setAttribute('crowdWeights', new BufferAttribute(weights, 4))
  }
}

/** Calls `visit` with each slot that moves a vertex. */
export function forEachInfluence(
  { geometry, rigidSlot }: Part,
  vertex: number,
  visit: (slot: number, weight: number) => void,
): void {
  if (rigidSlot !== undefined) return visit(rigidSlot, 1)
  const { crowdSlots, crowdWeights } = geometry.attributes
  for (let at = 4 * vertex; at < 4 * vertex + 4 && crowdWeights.array[at]; at++)
    visit(crowdSlots.array[at], crowdWeights.array[at])
}
