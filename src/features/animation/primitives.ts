// three.js loads a glTF mesh with several primitives as a group of meshes, each with morph weights of its own.
import type { Clip, Track } from './clip.js'
import type { NodeFinder } from './node-finder.js'

interface ThreeNode {
  readonly isObject3D?: boolean
  readonly children: readonly ThreeNode[]
  readonly morphTargetInfluences?: unknown
  /** Its loader gives a name here to the objects that are glTF nodes themselves. */
  readonly userData?: { readonly name?: unknown }
}

function primitivesOf(node: ThreeNode | undefined): ThreeNode[] {
  if (!node?.isObject3D || node.morphTargetInfluences) return []
  const partsOf = ({ children }: ThreeNode): ThreeNode[] =>
    children.filter(({ userData }) => userData?.name === undefined)
  // A node that is also a bone, or has a camera, holds the group.
  const parts = partsOf(node).flatMap((part) => (part.morphTargetInfluences ? [part] : partsOf(part)))
  return parts.filter(({ morphTargetInfluences }) => morphTargetInfluences)
}

/** The clip, with each morph track on such a group given to its meshes instead. */
export function spreadMorphTracks(clip: Clip, nodes: readonly unknown[], finder: NodeFinder): Clip {
  let isSpread = false
  const tracks = clip.tracks.flatMap((track): Track[] => {
    const node =
      track?.component === 'MorphWeights' && track.target ? nodes[finder.find(track.target) ?? -1] : undefined
    const primitives = primitivesOf(node as ThreeNode | undefined)
    isSpread ||= primitives.length > 0
    return primitives.length > 0 ? primitives.map((target) => ({ ...track, target })) : [track]
  })
  return isSpread ? { ...clip, tracks } : clip
}
