// three.js loads a glTF mesh with several primitives as a group of meshes, each with morph weights of its own.
import { nameOf, type Clip, type Track } from './clip.js'
import type { NodeFinder } from './node-finder.js'

interface ThreeNode {
  readonly isObject3D?: boolean
  readonly children: readonly ThreeNode[]
  readonly morphTargetInfluences?: unknown
  /** Its loader gives a name here to the objects that are glTF nodes themselves. */
  readonly userData?: { readonly name?: unknown }
}

function primitivesOf(node: ThreeNode): ThreeNode[] {
  const partsOf = ({ children }: ThreeNode): ThreeNode[] =>
    children.filter(({ userData }) => userData?.name === undefined)
  // A node that is also a bone, or has a camera, holds the group.
  const parts = partsOf(node).flatMap((part) => (part.morphTargetInfluences ? [part] : partsOf(part)))
  return parts.filter(({ morphTargetInfluences }) => morphTargetInfluences)
}

function meshesFor({ target }: Track, nodes: readonly ThreeNode[], finder: NodeFinder): ThreeNode[] {
  const node = nodes[finder.find(target) ?? -1]
  if (!node?.isObject3D || node.morphTargetInfluences) return []
  // Where nodes share a name, the loader numbers the later ones.
  const namesakes = nodes.filter((each) => each.userData?.name !== undefined && each.userData.name === nameOf(target))
  const found = [node, ...namesakes].map((each) => (each.morphTargetInfluences ? [each] : primitivesOf(each)))
  return found.find((meshes) => meshes.length > 0) ?? []
}

/** The clip, with each morph track on such a group given to its meshes instead. */
export function spreadMorphTracks(clip: Clip, nodes: readonly unknown[], finder: NodeFinder): Clip {
  let isSpread = false
  const tracks = clip.tracks.flatMap((track): Track[] => {
    const primitives =
      track?.component === 'MorphWeights' && track.target ? meshesFor(track, nodes as ThreeNode[], finder) : []
    isSpread ||= primitives.length > 0
    return primitives.length > 0 ? primitives.map((target) => ({ ...track, target })) : [track]
  })
  return isSpread ? { ...clip, tracks } : clip
}
