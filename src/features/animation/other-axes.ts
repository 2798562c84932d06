// Notices a clip that was made for a skeleton with the same names, but whose bones point along other axes.
import { vec3 } from 'gl-matrix'
import type { Xyz } from '../../maths/vectors.js'
import type { Drive } from './match.js'
import { WHOLE_ROTATION } from './channels.js'

/** Fewer are too few to judge by. */
const MIN_BONES = 4
/** A bone that is further off points along another axis. Skeletons that differ only in proportions stay within it. */
const MAX_ANGLE = Math.PI / 4
/** Of the bones, that may be so far off. */
const MAX_SHARE = 1 / 3

/** Where a glTF, FBX or three.js node rests in its parent, unless that is at its origin. */
function offsetOf(node: unknown): number[] | undefined {
  const { translation, position } = Object(node) as { translation?: ArrayLike<number>; position?: Xyz }
  const offset = translation
    ? [translation[0], translation[1], translation[2]]
    : [position?.x, position?.y, position?.z]
  return offset.every(Number.isFinite) && offset.some(Boolean) ? (offset as number[]) : undefined
}

/** It can tell only where the tracks' targets are nodes, and not bare names. */
export function hasOtherAxes(drives: readonly Drive[], nodes: readonly unknown[]): boolean {
  const angles = drives.flatMap(({ channel, track }) => {
    const [made, played] = [track.madeFor ?? track.target, nodes[channel.node]].map(offsetOf)
    return channel.id === WHOLE_ROTATION && made && played ? [vec3.angle(made, played)] : []
  })
  return angles.length >= MIN_BONES && angles.filter((angle) => angle > MAX_ANGLE).length > MAX_SHARE * angles.length
}
