import { addComponents, createRelation, Not } from 'bitecs'
import { bridgeRelation, queryWriteGroup, removeHierarchy, setParent, transformSystem } from 'bitecs-transforms'
import { animationSystem, createClip, playClip } from 'bitecs-transforms/animation'
import { createCrowd, crowdSystem, findNode, spawnMember } from 'bitecs-transforms/crowd'
import { addSkin, skinMatrixSystem } from 'bitecs-transforms/skinning'
import { linkInstancedMesh, linkThree, pushToThreeSystem } from 'bitecs-transforms/three'
import { InstancedMesh, Mesh, PerspectiveCamera, Scene } from 'three'
import { createCharacter } from '../../examples/models/character.js'
import { setUp } from './world.js'

/** A world in which each frame spawns, animates, links, reparents and removes, with six characters at a time. */
export function createBusyWorld(options) {
  const { world, spawn, Translation } = setUp({ ...options, capacity: 400 })
  const crowd = createCrowd(world, createCharacter())
  const [camera, scene, ChildOf, Bullet] = [new PerspectiveCamera(), new Scene(), createRelation(), {}]
  bridgeRelation(world, ChildOf)
  linkInstancedMesh(world, new InstancedMesh(undefined, undefined, 50), { query: [Bullet] })
  const members = []
  let frames = 0

  function frame() {
    const member = spawnMember(world, crowd, { position: [0, 0, frames % 2 ? -5 : 5] })
    const hand = findNode(world, member, 'LeftHand')
    const sword = spawn()
    addComponents(world, sword, Bullet, ChildOf(hand))
    addSkin(world, sword, { joints: [hand, sword] })
    const object = new Mesh()
    scene.add(object)
    linkThree(world, sword, object, { removeWithEntity: true })
    if (members.push(member) > 6) removeHierarchy(world, members.shift())
    // A clip of its own each time, as when levels stream in.
    const clip = createClip({ tracks: [{ target: 'Head', component: 'Scale', times: [0, 1], values: [1, 2] }] })
    playClip(world, member, frames++ % 2 ? clip : crowd.clips[0])
    playClip(world, members[0], crowd.clips[1], { fade: 0.1 })
    setParent(world, member, members.length > 2 ? null : spawn(), { keepWorld: true })
    queryWriteGroup(world, { write: [Translation], read: [Not(Bullet)] })
    crowdSystem(pushToThreeSystem(skinMatrixSystem(transformSystem(animationSystem(world, 0.02)))), camera)
  }
  return { world, frame }
}
