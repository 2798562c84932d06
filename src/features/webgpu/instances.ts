import type { EntityId, World } from 'bitecs'
import { Id } from '../../components/ids.js'
import { requireTransform } from '../../ecs/checks.js'
import { TransformError } from '../../errors/errors.js'
import { invertOrZero } from '../../maths/inverse.js'
import { newMatrix } from '../../maths/scratch.js'
import { readValue } from '../../memory/values.js'
import { stateOf } from '../../world/state.js'
import { animatorsOf } from '../animation/registry.js'
import { computePalette } from '../skinning/skins.js'
import type { PackedMesh } from './mesh.js'

/** In an instance's record, counted in vectors of four floats. Before it are the entity's inverse axes and its origin. */
export const WEIGHTS_AT = 4

/** A buffer that is outgrown gets this many times the room that is needed. */
export const GROWTH = 1.5

/** Where a record's palette starts, and the record's length, both in vectors. */
export interface InstanceLayout {
  readonly paletteAt: number
  readonly vectors: number
}

const [toWorld, toEntity] = [newMatrix(), newMatrix()]

/** Gathers what the shader needs to know of each listed entity. */
export class InstanceRecords implements InstanceLayout {
  readonly paletteAt: number
  readonly vectors: number
  readonly bytesEach: number
  floats = new Float32Array(0)

  constructor(
    private readonly world: World,
    private readonly mesh: PackedMesh,
  ) {
    this.paletteAt = WEIGHTS_AT + Math.ceil(mesh.targetCount / 4)
    this.vectors = this.paletteAt + 4 * mesh.jointCount
    this.bytesEach = 16 * this.vectors
  }

  gather(eids: ArrayLike<EntityId>): void {
    const { entities } = stateOf(this.world)
    const needed = 4 * this.vectors * eids.length
    if (this.floats.length < needed) this.floats = new Float32Array(GROWTH * needed)
    for (let index = 0; index < eids.length; index++) {
      requireTransform(entities, eids[index])
      if (this.mesh.jointCount > 0) this.gatherSkin(eids[index], 4 * this.vectors * index)
      if (this.mesh.targetCount > 0) this.gatherWeights(eids[index], 4 * (this.vectors * index + WEIGHTS_AT))
    }
  }

  private gatherSkin(eid: EntityId, start: number): void {
    const { floats, world } = this
    const { jointCount } = this.mesh
    const palette = computePalette(world, eid)
    if (palette.length < 16 * jointCount) {
      const problem = `Entity ${eid}: the mesh uses joint ${jointCount - 1}, which is out of range for a skin of ${palette.length / 16}`
      throw new TransformError('bad-mesh', `${problem}. Give the entity the skin of this mesh.`)
    }
    invertOrZero(toEntity, readValue(stateOf(world).storage, Id.LocalToWorld, eid, toWorld))
    for (let at = 0; at < 16; at++) floats[start + at] = (at < 12 ? toEntity : toWorld)[at]
    const paletteAt = start + 4 * this.paletteAt
    if (palette.length === 16 * jointCount) floats.set(palette, paletteAt)
    else for (let at = 0; at < 16 * jointCount; at++) floats[paletteAt + at] = palette[at]
  }

  private gatherWeights(eid: EntityId, start: number): void {
    const weights = animatorsOf(this.world).morphs.of(eid)
    for (let at = 0; at < this.mesh.targetCount; at++) this.floats[start + at] = at < weights.length ? weights[at] : 0
  }
}
