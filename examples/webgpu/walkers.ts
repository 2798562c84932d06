import { addComponent, createWorld, Prefab, type EntityId, type World } from 'bitecs'
import { addTransform, cloneHierarchy, registerTransforms } from 'bitecs-transforms'
import { addAnimator, playClip, readThreeClips } from 'bitecs-transforms/animation'
import { setBounds } from 'bitecs-transforms/culling'
import { addThreeSkins } from 'bitecs-transforms/skinning'
import { convertThree } from 'bitecs-transforms/three'
import type { DeformableMesh } from 'bitecs-transforms/webgpu'
import type { BufferGeometry, Mesh } from 'three'
import { createCharacter } from '../models/character.js'

/** A field of walking characters. three.js only builds the model. */
export function createWalkers(count: number): {
  world: World
  bodies: EntityId[]
  geometry: BufferGeometry
  mesh: DeformableMesh
} {
  const world = createWorld()
  registerTransforms(world)
  const { scene, animations } = createCharacter()
  const entities = convertThree(world, scene, { onNode: (_, eid) => addComponent(world, eid, Prefab) })
  const root = entities.get(scene)!
  const [body] = addThreeSkins(world, entities)
  const [, walk] = readThreeClips(animations)
  addAnimator(world, root, entities)
  setBounds(world, body, [0, 1, 0], 1.3)

  const side = Math.ceil(Math.sqrt(count))
  const bodies = Array.from({ length: count }, (_, index) => {
    const copies = cloneHierarchy(world, root)
    addTransform(world, copies.get(root)!, {
      position: [1.5 * ((index % side) - side / 2), 0, -1.5 * Math.floor(index / side)],
    })
    playClip(world, copies.get(root)!, walk, { time: index * 0.37 })
    return copies.get(body)!
  })
  const { geometry } = scene.getObjectByName('Body') as Mesh
  const { position, normal, skinIndex, skinWeight } = geometry.attributes
  const mesh = { positions: position.array, normals: normal.array, joints: skinIndex.array, weights: skinWeight.array }
  return { world, bodies, geometry, mesh }
}
