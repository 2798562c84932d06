// Where everything lies in the two lists of texels that a crowd's shaders read. A texel is four floats.
//
// The frame's list:   | where each level's list starts | records | the levels' lists | poses |
// A record:           | three rows of the world matrix | its pose's place, and 1 if in the table | looks | own weights |
// A pose:             | three rows for each slot | morph weights |
//
// A look is a part's tint, and then 1, −1 where it is mirrored, or 0 where it is hidden. The table holds poses alone.
import { MATRIX_TEXELS } from './format.js'
import { listLevels, type Level } from './levels.js'
import type { Model } from './model.js'

/** In a record. */
export const POSE_AT = MATRIX_TEXELS

export interface PartLayout {
  /** In a record. */
  readonly lookAt: number
  readonly weightsAt: number
  /** Whether its weights are in the record. Those that the user can set are, so that members with them can share a pose. */
  readonly hasOwnWeights: boolean
  /** The list of the records that it is drawn for, or −1 for all. */
  readonly level: number
}

export class Layout {
  readonly parts: readonly PartLayout[]
  readonly levels: readonly Level[]
  readonly recordTexels: number
  readonly poseTexels: number

  constructor(model: Model, hasEntity: (node: number) => boolean) {
    const { levels, levelOf } = listLevels(model)
    const ends = { record: POSE_AT + 1 + model.parts.length, pose: MATRIX_TEXELS * model.slots.length }
    this.parts = model.parts.map(({ node, morphCount }, part) => {
      const place = hasEntity(node) ? 'record' : 'pose'
      const weightsAt = ends[place]
      ends[place] += Math.ceil(morphCount / 4)
      return { lookAt: POSE_AT + 1 + part, weightsAt, hasOwnWeights: hasEntity(node), level: levelOf[part] }
    })
    this.levels = levels
    this.recordTexels = ends.record
    this.poseTexels = ends.pose
  }

  get recordsAt(): number {
    return this.levels.length
  }
}
