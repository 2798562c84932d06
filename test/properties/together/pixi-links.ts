// A PixiJS container for each marked entity, by query, on a stage that scrolls.
import { getLinkedEntity, linkPixiByQuery, pushToPixiSystem, setPixiCamera } from 'bitecs-transforms/pixi'
import { expectEqual } from '../../support/equal.js'
import { Container } from '../../support/pixi.js'
import { flatten } from '../../support/plane.js'
import { eidsOf, sorted } from './scene.js'

export function pixiLinks(scene) {
  const { world, random, Marked } = scene
  const stage = new Container()
  /** By node: its object in the last frame. */
  let objects = new Map()
  let stop

  function toggle() {
    if (stop && random.chance(0.7)) return false
    objects.clear()
    if (stop) return void scene.call('stop linkPixiByQuery', [], () => (stop = void stop()))
    scene.call('linkPixiByQuery', [], () => {
      setPixiCamera(world, stage)
      stop = linkPixiByQuery(world, { query: [Marked], create: () => stage.addChild(new Container()) })
    })
  }

  return {
    actions: { linkPixiByQuery: [2, toggle] },
    mustSee: ['object by query'],
    draw() {
      stage.x++
      pushToPixiSystem(world)
    },
    check() {
      const members = stop ? scene.live.filter(({ isMarked }) => isMarked) : []
      const byEid = new Map(stage.children.map((object) => [getLinkedEntity(world, object), object]))
      expectEqual([stage.children.length, sorted(byEid.keys())], [members.length, eidsOf(members)])
      for (const [node, object] of objects)
        expectEqual([`${node}`, object.destroyed], [`${node}`, !members.includes(node)])
      objects = new Map(members.map((node) => [node, byEid.get(node.eid)]))
      for (const [node, object] of objects) {
        object.updateLocalTransform()
        const { a, b, c, d, tx, ty } = object.localTransform
        scene.expectClose(`The PixiJS object of ${node}`, [a, b, c, d, tx, ty], flatten(node.matrix))
        scene.count('object by query')
      }
    },
    released: () => expectEqual(stage.children.length, 0),
  }
}
