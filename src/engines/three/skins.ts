import type { EntityId, World } from 'bitecs'
import { show, TransformError, warn } from '../../errors/errors.js'
import { addSkins, type SkinDefinition } from '../../features/skinning/skins.js'
import { stateOf } from '../../world/state.js'

interface SkinnedMesh {
  readonly isObject3D?: boolean
  readonly name?: string
  readonly skeleton?: {
    readonly bones: readonly ({ readonly name?: string } | undefined)[]
    readonly boneInverses: readonly { readonly elements: ArrayLike<number> }[]
  }
}

/**
 * Gives a skin to the entity of every `SkinnedMesh` in a map from `convertThree`, and returns those entities.
 * Each palette is what the mesh's `Skeleton` would have in `boneMatrices`.
 */
export function addThreeSkins(world: World, entities: ReadonlyMap<object, EntityId>): EntityId[] {
  const definitions = new Map<EntityId, SkinDefinition>()
  for (const [object, eid] of entities) {
    const { name, skeleton } = object as SkinnedMesh
    // Babylon's meshes have a skeleton too.
    if (!skeleton?.boneInverses || !skeleton.bones.length) continue
    const joints = skeleton.bones.map((bone) => {
      const joint = bone && entities.get(bone)
      if (joint) return joint
      const problem = `Bone ${show(bone?.name)} of mesh ${show(name)} was not converted`
      throw new TransformError('bad-skin', `${problem}. Convert a root that holds both.`)
    })
    definitions.set(eid, { joints, inverseBindMatrices: skeleton.boneInverses.map(({ elements }) => elements) })
  }
  if (definitions.size === 0 && entities.size > 0 && ![...entities.keys()].some((key: SkinnedMesh) => key.isObject3D)) {
    const remedy = 'Pass the map from convertThree, or call addGltfSkins.'
    warn(stateOf(world).settings, 'no-target', `addThreeSkins found no three.js object in the map. ${remedy}`)
  }
  return addSkins(world, definitions)
}
