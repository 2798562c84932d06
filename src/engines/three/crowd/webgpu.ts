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
import { MATRIX_TEXELS } from '../../../features/crowd/format.js'
import { POSE_AT } from '../../../features/crowd/layout.js'
import type { CrowdOptions } from '../../../features/crowd/options.js'
import { ROW_SHIFT, ROW_TEXELS } from '../../../features/crowd/texels.js'
import type { ShadedPart } from './batch.js'
import { buildCrowd, type Crowd, type CrowdModel } from './crowds.js'

type Index = Node<'int'>

function texelOf(list: DataTexture, index: Index): Node<'vec4'> {
  return textureLoad(list, ivec2(index.bitAnd(ROW_TEXELS - 1), index.shiftRight(ROW_SHIFT)))
}

const fieldOf = (texel: Node<'vec4'>, index: Index): Node<'float'> =>
  (texel.toVar() as unknown as { element(index: Index): Node<'float'> }).element(index.bitAnd(3))

/** Where the instance's record starts. */
function findRecord({ layout, place, records }: ShadedPart): Index {
  const instance = int(instanceIndex)
  const listed = (): Index =>
    int(fieldOf(texelOf(records, int(texelOf(records, int(place.level)).x).add(instance.shiftRight(2))), instance))
  return (place.level < 0 ? instance : listed()).mul(layout.recordTexels).add(layout.recordsAt)
}

/** Each reads a texel, by its offset into the member's record or pose. */
interface Readers {
  ofRecord(offset: Index): Node<'vec4'>
  ofPose(offset: Index): Node<'vec4'>
}

function readersOf(shaded: ShadedPart): Readers {
  const { records, table } = shaded
  const record = findRecord(shaded).toVar()
  const pose = texelOf(records, record.add(POSE_AT)).toVar()
  return {
    ofRecord: (offset) => texelOf(records, record.add(offset)),
    ofPose(offset): Node<'vec4'> {
      const at = int(pose.x).add(offset).toVar()
      return table ? select(pose.y.greaterThan(0.5), texelOf(table, at), texelOf(records, at)) : texelOf(records, at)
    },
  }
}

function morph({ part, place }: ShadedPart, readers: Readers, position: Node<'vec3'>, normal: Node<'vec3'>): void {
  const { count, texture } = part.morphs!
  const read = place.hasOwnWeights ? readers.ofRecord : readers.ofPose
  Loop(count, ({ i: target }) => {
    const weight = fieldOf(read(target.shiftRight(2).add(place.weightsAt)), target).toVar()
    const at = int(vertexIndex).mul(count).add(target).mul(2).toVar()
    position.addAssign(texelOf(texture, at).xyz.mul(weight))
    normal.addAssign(texelOf(texture, at.add(1)).xyz.mul(weight))
  })
}

/** One row of the matrix that takes the vertex into the model's space. */
function rowOf({ part }: ShadedPart, { ofPose }: Readers, row: number): Node<'vec4'> {
  const ofSlot = (slot: Index): Node<'vec4'> => ofPose(slot.mul(MATRIX_TEXELS).add(row))
  if (part.rigidSlot !== undefined) return ofSlot(int(part.rigidSlot)).toVar()
  const [slots, weights] = [attribute('crowdSlots', 'vec4' as const), attribute('crowdWeights', 'vec4' as const)]
  const terms = (['x', 'y', 'z', 'w'] as const).map((at): Node<'vec4'> => ofSlot(int(slots[at])).mul(weights[at]))
  return terms.reduce((sum, term) => sum.add(term)).toVar()
}

type Rows = readonly Node<'vec4'>[]

const times = ([x, y, z]: Rows, vector: Node<'vec4'>): Node<'vec3'> => vec3(x.dot(vector), y.dot(vector), z.dot(vector))

/** By the cofactors, which need no division. */
function turnNormal(rows: Rows, normal: Node<'vec3'>): Node<'vec3'> {
  const [x, y, z] = rows.map((row) => row.xyz)
  const turned = vec3(cross(y, z).dot(normal), cross(z, x).dot(normal), cross(x, y).dot(normal))
  return turned.normalize().mul(select(cross(x, y).dot(z).lessThan(0), -1, 1))
}

function poseVertex(shaded: ShadedPart, ownPosition: Node<'vec3'>): Node<'vec3'> {
  const { morphs, geometry, rigidSlot } = shaded.part
  const readers = readersOf(shaded)
  const hasNormals = geometry.hasAttribute('normal')
  const position = vec3(ownPosition).toVar()
  const normal = (hasNormals ? vec3(normalLocal) : vec3(0)).toVar()
  if (morphs) morph(shaded, readers, position, normal)

  const toModel = [0, 1, 2].map((row) => rowOf(shaded, readers, row))
  const toWorld = [0, 1, 2].map((row) => readers.ofRecord(int(row)).toVar())
  const flip = vec3(modelWorldMatrix.mul(vec4(1, 0, 0, 0)).x, 1, 1).toVar()
  const carry = (vector: Node<'vec3'>, w: number): Node<'vec3'> =>
    times(toWorld, vec4(times(toModel, vec4(vector, w)), w).toVar()).mul(flip)
  if (hasNormals) {
    // three.js skins a normal as a plain direction.
    normal.assign(rigidSlot === undefined ? times(toModel, vec4(normal, 0)) : turnNormal(toModel, normal))
    normalLocal.assign(turnNormal(toWorld, normal).mul(flip))
  }
  if (geometry.hasAttribute('tangent')) tangentLocal.assign(carry(vec3(tangentLocal), 0))
  const posed = carry(position, 1).toVar()
  // A triangle whose corners coincide is not drawn.
  return select(readers.ofRecord(int(shaded.place.lookAt)).w.equal(flip.x), posed, vec3(0))
}

/** The renderer takes these two properties over from a material of any kind. */
function shade(material: Material, shaded: ShadedPart): void {
  const { positionNode, colorNode } = material as NodeMaterial
  const tint = varying(Fn(() => texelOf(shaded.records, findRecord(shaded).add(shaded.place.lookAt)).xyz)())
  Object.assign(material, {
    positionNode: Fn(() => poseVertex(shaded, (positionNode as Node<'vec3'> | null) ?? positionLocal))(),
    colorNode: vec4((colorNode ?? materialColor) as Node<'vec4'>).mul(vec4(tint, 1)),
    // The nodes hold this crowd's texture, so no other material may share their shader.
    customProgramCacheKey: () => material.uuid,
  })
}

/** Prepares a loaded model for drawing any number of copies with `WebGPURenderer`. The model is only read. */
export function createCrowd(world: World, model: CrowdModel, options: CrowdOptions = {}): Crowd {
  return buildCrowd(world, model, options, { shade })
}
