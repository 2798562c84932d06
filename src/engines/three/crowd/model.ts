// Reads a loaded model into what all its members share. The model itself is left as it is.

import {
  BufferAttribute,
  InstancedBufferGeometry,
  Matrix4,
  type BufferGeometry,
  type LOD,
  type Mesh,
  type Object3D,
  type SkinnedMesh,
} from 'three'
import { Blueprint } from '../../../conversion/blueprint.js'
import type { Source } from '../../../conversion/source.js'
import { Walker } from '../../../conversion/walk.js'
import { show, TransformError } from '../../../errors/errors.js'
import type { Model, ModelNode, ModelPart, Slot, Switch } from '../../../features/crowd/model.js'
import { isMirrored } from '../../../maths/axes.js'
import { invertOrZero } from '../../../maths/inverse.js'
import { newMatrix } from '../../../maths/scratch.js'
import { THREE } from '../convert.js'
import { readMorphs, type Morphs } from './morphs.js'
import { findOmissions, isDrawn } from './omissions.js'

export interface Part extends ModelPart {
  readonly source: Mesh
  /** With `crowdSlots` and `crowdWeights` if it is skinned. */
  readonly geometry: InstancedBufferGeometry
  /** Its node's slot if it is rigid, and otherwise nothing. */
  readonly rigidSlot: number | undefined
  readonly morphs: Morphs | undefined
  /** Between a skinned mesh's own space, where materials expect its vertices, and the model's. Nothing if they are one. */
  readonly space: { readonly toModel: Matrix4; readonly toMesh: Matrix4 } | undefined
  /** The `renderOrder` of the nearest group above it. */
  readonly groupOrder: number
}

const IDENTITY = /* @__PURE__ */ new Matrix4()

/** A model's own place in a scene is no part of it. */
export const MODEL_SOURCE = { ...THREE, parent: undefined } as Source<Object3D>

/** The levels that three.js would choose between by itself. */
function levelsOf(node: Object3D | null): LOD['levels'] {
  const { isLOD, autoUpdate, levels } = Object(node) as LOD
  return isLOD && autoUpdate && levels.length > 1 ? levels : []
}

function spaceOf(world: Float64Array): Part['space'] {
  const toModel = new Matrix4().fromArray(world)
  const inverse = newMatrix()
  if (toModel.equals(IDENTITY) || !invertOrZero(inverse, world)) return undefined
  return { toModel, toMesh: new Matrix4().fromArray(inverse) }
}

export class ThreeModel implements Model {
  readonly nodes: ModelNode[] = []
  readonly slots: Slot[] = []
  readonly parts: Part[] = []
  readonly switches: Switch[] = []
  /** What a crowd cannot draw of the model, each with its remedy. */
  readonly omissions: string[] = []
  private readonly indexOf: ReadonlyMap<Object3D | null, number>
  private readonly slotOf = new Map<string, number>()

  constructor(scene: Object3D, maxNodes: number) {
    // The converter's own walk, for the same order and the same checks.
    const walker = new Walker(MODEL_SOURCE, maxNodes, undefined)
    walker.walk([scene])
    this.indexOf = new Map(walker.visits.map(({ node }, index) => [node, index]))
    const groupOrders: number[] = []
    for (const { node, spec, world } of walker.visits) {
      if (spec.ignoresParent) {
        const problem = `Node ${show(node.name)} could not follow a member`
        throw new TransformError('bad-node', `${problem}. Turn its matrixWorldAutoUpdate on.`)
      }
      const index = this.nodes.length
      const parent = this.indexOf.get(node.parent) ?? -1
      this.omissions.push(...findOmissions(node))
      groupOrders[index] = 'isGroup' in node ? node.renderOrder : (groupOrders[parent] ?? 0)
      if (isDrawn(node)) this.addPart(node, index, world, groupOrders[index])
      const own = (node as Mesh).morphTargetInfluences ?? []
      const count = Math.max(own.length, this.parts.at(-1)?.node === index ? this.parts.at(-1)!.morphCount : 0)
      this.nodes.push({
        source: node,
        parent,
        rest: spec.live ?? Blueprint.fromMatrix(spec.local!),
        isHidden: !node.visible && !levelsOf(node.parent).some(({ object }) => object === node),
        weights: Array.from({ length: count }, (_, target) => own[target] || 0),
      })
      const levels = levelsOf(node).map(({ object, distance, hysteresis = 0 }) => {
        return { node: this.indexOf.get(object) ?? Infinity, distance, hysteresis }
      })
      if (levels.length > 0) this.switches.push({ node: index, origin: [...world.subarray(12, 15)], levels })
    }
  }

  private findSlot(node: number, { elements }: Matrix4): number {
    const key = `${node} ${elements.join()}`
    if (!this.slotOf.has(key)) this.slotOf.set(key, this.slots.push({ node, inverseBind: elements }) - 1)
    return this.slotOf.get(key)!
  }

  private addPart(source: Mesh, node: number, world: Float64Array, groupOrder: number): void {
    const morphs = readMorphs(source)
    // A copy, because disposing of a geometry frees the buffers of attributes that others share.
    const geometry = new InstancedBufferGeometry().copy(source.geometry as InstancedBufferGeometry)
    geometry.instanceCount = 0
    geometry.morphAttributes = {}
    const needs = new Set([node])
    const isSkinned = 'isSkinnedMesh' in source && geometry.hasAttribute('skinWeight')
    if (isSkinned) this.addSkin(source as SkinnedMesh, node, geometry, needs)
    const rigidSlot = isSkinned ? undefined : this.findSlot(node, IDENTITY)
    this.parts.push({
      source,
      node,
      geometry,
      rigidSlot,
      needs,
      space: isSkinned ? spaceOf(world) : undefined,
      groupOrder,
      isMirrored: isMirrored(world, 0),
      morphs,
      morphCount: morphs?.count ?? 0,
    })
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
