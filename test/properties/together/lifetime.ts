// The arena running full, `releaseTransforms` in mid-play, and the end, at which nothing may be left.
import { getAllEntities, getEntityComponents, Prefab, removeEntity } from 'bitecs'
import { addTransform, releaseTransforms } from 'bitecs-transforms'
import { arenaOf } from '../../../src/world/features.js'
import { stateOf } from '../../../src/world/state.js'
import { expectEqual } from '../../support/equal.js'
import { Node } from './node.js'

export function lifetime(scene) {
  const { world, random, Marked } = scene
  let filler

  /** Large clips fill the arena by themselves. This also leaves the small allocations short, each at another point. */
  function fill() {
    if (filler) return clear()
    const spare = random.pick([0, 16, 48, 96, 160, 320, 640, 1280])
    scene.log.push(`fill the arena but for ${spare} bytes`)
    const arena = arenaOf(stateOf(world))
    const take = (owner, bytes) => {
      try {
        return owner.allocate(bytes, 'filler')
      } catch (error) {
        if (error.code !== 'capacity') throw error
      }
    }
    const gap = arena.root.build((owner) => (take(owner, spare), owner))
    filler = arena.root.build((owner) => owner)
    for (let bytes = 2 ** 16; bytes >= 16; bytes /= 2) while (take(filler, bytes));
    gap.release()
  }

  function clear() {
    scene.log.push('release the filler')
    filler?.release()
    filler = undefined
  }

  /** The entities stay, with the user's components alone, and then get transforms anew. */
  function release() {
    if (scene.isStepping || random.chance(0.5)) return false
    scene.tell('releasing')
    scene.call('releaseTransforms', [], () => releaseTransforms(world))
    scene.tell('released')
    for (const { eid, isMarked, isPrefab } of scene.nodes) {
      const left = getEntityComponents(world, eid)
      expectEqual(
        [left.includes(Marked), left.includes(Prefab), left.length],
        [isMarked, isPrefab, isMarked + isPrefab],
      )
    }
    for (const eid of scene.otherEids) removeEntity(world, eid)
    scene.otherEids.clear()
    scene.register()
    scene.nodes = scene.nodes.map(({ eid, isMarked, isPrefab }) => Object.assign(new Node(eid), { isMarked, isPrefab }))
    for (const { eid } of scene.nodes) addTransform(world, eid)
  }

  return { actions: { fillArena: [3, fill], release: [1, release] }, clear }
}

export function removeEverything(scene) {
  const { world } = scene
  scene.log.push('remove everything')
  scene.tell('clear')
  for (const eid of getAllEntities(world)) removeEntity(world, eid)
  expectEqual(arenaOf(stateOf(world)).ownedBytes, 0)
  scene.forget(scene.nodes)
  scene.frame()
}
