// The nodes that read a member's record and pose. The twin of ../webgl/pose.ts.

import type { DataTexture } from 'three'
import {
  attribute,
  instanceIndex,
  int,
  ivec2,
  Loop,
  mat4,
  select,
  textureLoad,
  transpose,
  uniform,
  vec3,
  vec4,
  vertexIndex,
} from 'three/tsl'
import type { Node } from 'three/webgpu'
import { MATRIX_TEXELS } from '../../../../features/crowd/format.js'
import { POSE_AT, PoseSource } from '../../../../features/crowd/layout.js'
import { ROW_SHIFT, ROW_TEXELS } from '../../../../features/crowd/texels.js'
import type { Batch } from '../batch.js'

export type Index = Node<'int'>
/** Reads a texel of a list. */
export type List = (index: Index) => Node<'vec4'>

/** A member's record in a list, and the list that its `PoseSource.Frame` stands for. */
export interface Place {
  readonly record: Index
  readonly own: List
  readonly frame?: List
}

/** What a vertex needs of its member. */
export interface Posed {
  readonly world: Node<'mat4'>
  readonly skin: Node<'mat4'> | undefined
  readonly positionChange: Node<'vec3'>
  readonly normalChange: Node<'vec3'>
}

export function listOf(texture: DataTexture | Node): List {
  return (index) => {
    const texel = textureLoad(texture as DataTexture, ivec2(index.bitAnd(ROW_TEXELS - 1), index.shiftRight(ROW_SHIFT)))
    // Or each read would first go through a uniform of its own: the texture's matrix for UVs.
    return Object.assign(texel, { updateMatrix: false })
  }
}

const fieldOf = (texel: Node<'vec4'>, index: Index): Node<'float'> =>
  (texel.toVar() as unknown as { element(index: Index): Node<'float'> }).element(index.bitAnd(3))

export const matrixOfRows = ([x, y, z]: readonly Node<'vec4'>[]): Node<'mat4'> =>
  transpose(mat4(x, y, z, vec4(0, 0, 0, 1))) as Node<'mat4'>

/** Where the instance's record starts. */
export function findRecord({ view, place }: Batch, page: List): Index {
  const { recordTexels, recordsAt } = view.crowd.layout
  const instance = int(instanceIndex)
  const listed = (): Index => int(fieldOf(page(int(page(int(place.level)).x).add(instance.shiftRight(2))), instance))
  return (place.level < 0 ? instance : listed()).mul(recordTexels).add(recordsAt).toVar()
}

/** The member's pose, as a list. */
function poseOf({ view }: Batch, { record, own, frame }: Place): List {
  const pointer = own(record.add(POSE_AT)).toVar()
  const table = view.table && listOf(view.table.texture)
  return (offset) => {
    const at = int(pointer.x).add(offset).toVar()
    const orFrom = (rest: Node<'vec4'>, source: PoseSource, list: List | undefined): Node<'vec4'> =>
      list ? select(pointer.y.equal(source), list(at), rest) : rest
    return orFrom(orFrom(own(at), PoseSource.Frame, frame), PoseSource.Table, table)
  }
}

/** As on a plain mesh, a skin moves vertices within the mesh's own space, and a rigid part moves that space. */
export function readMember(batch: Batch, place: Place): Posed {
  const { morphs, rigidSlot, space } = batch.part
  const ofRecord: List = (offset) => place.own(place.record.add(offset))
  const ofPose = poseOf(batch, place)
  const changes = { positionChange: vec3(0).toVar(), normalChange: vec3(0).toVar() }
  if (morphs) {
    const [weights, deltas] = [batch.place.hasOwnWeights ? ofRecord : ofPose, listOf(morphs.texture)]
    Loop(morphs.count, ({ i: target }) => {
      const weight = fieldOf(weights(target.shiftRight(2).add(batch.place.weightsAt)), target).toVar()
      const at = int(vertexIndex).mul(morphs.count).add(target).mul(2).toVar()
      changes.positionChange.addAssign(deltas(at).xyz.mul(weight))
      changes.normalChange.addAssign(deltas(at.add(1)).xyz.mul(weight))
    })
  }

  const matrixOf = (rowAt: (row: number) => Node<'vec4'>): Node<'mat4'> => matrixOfRows([0, 1, 2].map(rowAt)).toVar()
  const ofSlot = (slot: Index, row: number): Node<'vec4'> => ofPose(slot.mul(MATRIX_TEXELS).add(row))
  const world = matrixOf((row) => ofRecord(int(row)))
  if (rigidSlot !== undefined)
    return { ...changes, skin: undefined, world: world.mul(matrixOf((row) => ofSlot(int(rigidSlot), row))) }
  const [slots, weights] = [attribute('crowdSlots', 'vec4' as const), attribute('crowdWeights', 'vec4' as const)]
  const skin = matrixOf((row) =>
    (['x', 'y', 'z', 'w'] as const)
      .map((at): Node<'vec4'> => ofSlot(int(slots[at]), row).mul(weights[at]))
      .reduce((sum, term) => sum.add(term)),
  )
  if (!space) return { ...changes, skin, world }
  return { ...changes, skin: uniform(space.toMesh).mul(skin).toVar(), world: world.mul(uniform(space.toModel)) }
}
