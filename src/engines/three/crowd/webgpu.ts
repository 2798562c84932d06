// Poses crowds under WebGPURenderer. The twin of webgl.ts.

import type { World } from 'bitecs'
import type { DataTexture, Material } from 'three'
import {
  attribute,
  cross,
  Fn,
  instanceIndex,
  int,
  ivec2,
  Loop,
  mat3,
  mat4,
  materialColor,
  modelWorldMatrix,
  normalLocal,
  positionLocal,
  select,
  tangentLocal,
  textureLoad,
  varying,
  vec3,
  vec4,
  vertexIndex,
} from 'three/tsl'
import type { Node, NodeMaterial } from 'three/webgpu'
import type { ShadedPart } from './batch.js'
import { buildCrowd, type Crowd, type CrowdModel } from './crowds.js'
import type { Morphs } from './morphs.js'
import { ROW_SHIFT, ROW_TEXELS } from './textures.js'

type Index = Node<'int'>

function texelOf(list: DataTexture, index: Index): Node<'vec4'> {
  return textureLoad(list, ivec2(index.bitAnd(ROW_TEXELS - 1), index.shiftRight(ROW_SHIFT)))
}

function recordTexel({ layout, records }: ShadedPart, index: Index): Node<'vec4'> {
  return texelOf(records, int(instanceIndex).mul(layout.recordTexels).add(index))
}

function morph(shaded: ShadedPart, { count, texture }: Morphs, position: Node<'vec3'>, normal: Node<'vec3'>): void {
  Loop(count, ({ i: target }) => {
    const weights = recordTexel(shaded, target.shiftRight(2).add(shaded.part.weightsAt)).toVar()
    const weight = (weights as unknown as { element(index: Index): Node<'float'> }).element(target.bitAnd(3)).toVar()
    const at = int(vertexIndex).mul(count).add(target).mul(2).toVar()
    position.addAssign(texelOf(texture, at).xyz.mul(weight))
    normal.addAssign(texelOf(texture, at.add(1)).xyz.mul(weight))
  })
}

/** One column of the vertex's matrix. */
function columnOf(shaded: ShadedPart, column: number): Node<'vec4'> {
  const { part, layout } = shaded
  const ofSlot = (slot: Index): Node<'vec4'> => recordTexel(shaded, slot.mul(4).add(layout.paletteAt + column))
  if (part.rigidSlot !== undefined) return ofSlot(int(part.rigidSlot)).toVar()
  const [slots, weights] = [attribute('crowdSlots', 'vec4' as const), attribute('crowdWeights', 'vec4' as const)]
  const terms = (['x', 'y', 'z', 'w'] as const).map((at): Node<'vec4'> => ofSlot(int(slots[at])).mul(weights[at]))
  return terms.reduce((sum, term) => sum.add(term)).toVar()
}

function poseVertex(shaded: ShadedPart, ownPosition: Node<'vec3'>): Node<'vec3'> {
  const { morphs, geometry, lookAt } = shaded.part
  const hasNormals = geometry.hasAttribute('normal')
  const position = vec3(ownPosition).toVar()
  const normal = (hasNormals ? vec3(normalLocal) : vec3(0)).toVar()
  if (morphs) morph(shaded, morphs, position, normal)

  const [x, y, z, origin] = [0, 1, 2, 3].map((column) => columnOf(shaded, column))
  const flip = vec3(modelWorldMatrix.mul(vec4(1, 0, 0, 0)).x, 1, 1).toVar()
  if (hasNormals) {
    const cofactors = mat3(cross(y.xyz, z.xyz), cross(z.xyz, x.xyz), cross(x.xyz, y.xyz))
    normalLocal.assign(cofactors.mul(normal).normalize().mul(flip).mul(cross(x.xyz, y.xyz).dot(z.xyz).sign()))
  }
  if (geometry.hasAttribute('tangent')) tangentLocal.assign(mat3(x.xyz, y.xyz, z.xyz).mul(tangentLocal).mul(flip))
  const posed = mat4(x, y, z, origin).mul(vec4(position, 1)).xyz.mul(flip)
  // A triangle whose corners coincide is not drawn.
  return select(recordTexel(shaded, int(lookAt)).w.equal(flip.x), posed, vec3(0))
}

/** The renderer takes these two properties over from a material of any kind. */
function shade(material: Material, shaded: ShadedPart): void {
  const { positionNode, colorNode } = material as NodeMaterial
  const tint = varying(recordTexel(shaded, int(shaded.part.lookAt)).xyz)
  Object.assign(material, {
    positionNode: Fn(() => poseVertex(shaded, (positionNode as Node<'vec3'> | null) ?? positionLocal))(),
    colorNode: vec4((colorNode ?? materialColor) as Node<'vec4'>).mul(vec4(tint, 1)),
    // The nodes hold this crowd's texture, so no other material may share their shader.
    customProgramCacheKey: () => material.uuid,
  })
}

/** Prepares a loaded model for drawing any number of copies with `WebGPURenderer`. The model is only read. */
export function createCrowd(world: World, model: CrowdModel): Crowd {
  return buildCrowd(world, model, { shade })
}
