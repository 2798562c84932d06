// Where everything lies in the lists of texels that a crowd's shaders read. A texel is four floats.
//
// A camera's list:    | where each level's list starts | records | the levels' lists | poses |
// A record:           | three rows of the world matrix | a `Pointer` to its pose | looks | own weights |
// A pose:             | three rows for each slot | morph weights |
//
// A look is a part's tint, and then 1, −1 where it is mirrored, or 0 where it is hidden. The table holds poses alone.
import { MATRIX_TEXELS } from './format.js'
import { listLevels, type Level } from './levels.js'
import type { Model } from './model.js'

/** In a record. */
export const POSE_AT = MATRIX_TEXELS

/** The four floats at `POSE_AT`. */
export const enum Pointer {
  /** Where the pose starts, in the list that `Source` names. */
  Start,
  Source,
  /** Where the member's record was in the last frame's list, or −1. */
  Previous,
  /** How far the member's own pose has given way to a shared one, from 0 to 1. */
  Share,
}

export const enum PoseSource {
  /** The list that the record is in. */
  Own,
  Table,
  /** The list of the frame's main camera. */
  Frame,
}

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
