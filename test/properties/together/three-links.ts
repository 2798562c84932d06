// Pushed and two-way links to three.js objects.
import {
  getLinkedEntity,
  linkThree,
  pullFromThreeSystem,
  pushToThreeSystem,
  unlinkThree,
} from 'bitecs-transforms/three'
import { Object3D, Scene } from 'three'
import { translation } from '../../../conformance/matrices.js'
import { expectEqual } from '../../support/equal.js'

const OWN_POSITION = [7, 8, 9]

export function threeLinks(scene) {
  const { world, random } = scene
  const stage = new Scene()
  /** By node. */
  const links = new Map()
  const unlinked = []

  function drop(node) {
    if (links.has(node)) unlinked.push(links.get(node))
    links.delete(node)
  }

  function link() {
    const node = random.pick(scene.live)
    if (!node) return false
    const object = new Object3D()
    const options = { direction: random.pick(['push', 'both']), removeWithEntity: random.chance(0.5) }
    stage.add(object)
    object.position.fromArray(OWN_POSITION)
    scene.call('linkThree', [node, options], () => linkThree(world, node.eid, object, options))
    drop(node)
    links.set(node, { object, ...options })
  }

  function unlink() {
    const node = scene.pick((each) => links.has(each))
    if (!node) return false
    scene.call('unlinkThree', [node], () => unlinkThree(world, node.eid))
    drop(node)
  }

  /** Just after a frame, so that the entity has no write of its own to win with. The other axes keep their true values. */
  function drag() {
    const node = scene.pick((each) => links.get(each)?.direction === 'both' && !each.isPrefab)
    if (!node || scene.isStepping) return false
    scene.frame()
    const { position } = links.get(node).object
    const shown = (node.shown ?? node.values).Translation
    scene.expectClose(`The position of the object of ${node}`, position.toArray(), shown)
    const y = (position.y = random.between(-2, 2))
    scene.call('write position.y and pull', [node, y], () => pullFromThreeSystem(world))
    scene.assign(node, 'Translation', node.values.Translation.with(1, y))
  }

  function checkUnlinked() {
    stage.updateMatrixWorld()
    for (const { object, direction } of unlinked)
      if (direction === 'push' && object.parent)
        scene.expectClose('An unlinked object', object.matrixWorld.elements, translation(OWN_POSITION))
  }

  return {
    actions: { linkThree: [4, link], unlinkThree: [1, unlink], dragObject: [2, drag] },
    removed(node) {
      if (links.has(node)) links.get(node).leavesStage = links.get(node).removeWithEntity
      drop(node)
    },
    animate: () => pullFromThreeSystem(world),
    draw: () => pushToThreeSystem(world),
    check() {
      checkUnlinked()
      for (const { object, leavesStage } of unlinked)
        expectEqual([getLinkedEntity(world, object), object.parent === null], [null, Boolean(leavesStage)])
      for (const [node, { object }] of links) {
        expectEqual(getLinkedEntity(world, object), node.eid)
        if (!node.isPrefab) scene.expectClose(`The object of ${node}`, object.matrixWorld.elements, node.matrix)
      }
    },
    released() {
      for (const node of links.keys()) drop(node)
      checkUnlinked()
    },
  }
}
