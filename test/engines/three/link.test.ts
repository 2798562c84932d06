import { transformSystem, validateTransforms } from 'bitecs-transforms'
import { convertThree, linkThree, pullFromThreeSystem, pushToThreeSystem } from 'bitecs-transforms/three'
import {
  AnimationClip,
  AnimationMixer,
  Bone,
  Box3,
  Box3Helper,
  Group,
  Mesh,
  PerspectiveCamera,
  Scene,
  VectorKeyframeTrack,
} from 'three'
import * as r165 from 'three-r165'
import { expectClose, setUp } from '../../support/world.js'

const frame = (world, root) => (
  pushToThreeSystem(transformSystem(pullFromThreeSystem(world))),
  root.updateMatrixWorld()
)
const xOf = (object) => object.matrixWorld.elements[12]

function linkAll(world, root, options) {
  const entities = convertThree(world, root)
  for (const [object, eid] of entities) linkThree(world, eid, object, options)
  return entities
}

test('a clone of a linked car converts, links and moves like any other', () => {
  const { world, Translation } = setUp()
  const car = new Group().add(new Mesh())
  car.children[0].position.x = 1
  linkAll(world, car)
  frame(world, car)
  const [clone, loose] = [car.clone(), car.children[0].clone()]
  Translation.x[linkAll(world, clone).get(clone)] = 10
  loose.position.x = 7
  frame(world, new Group().add(clone, loose))
  expect([xOf(clone.children[0]), xOf(loose)]).toEqual([11, 7])
})

test("the renderer's walk stops at a wholly linked subtree, and resumes for a new child", () => {
  const { world, Translation } = setUp()
  const scene = new Scene().add(new Group().add(new Group()))
  const [leaf] = scene.children[0].children
  Translation.x[linkAll(world, scene).get(leaf)] = 3
  frame(world, scene)
  const visits = jest.spyOn(leaf, 'updateMatrixWorld')
  frame(world, scene)
  expect(visits).not.toHaveBeenCalled()
  leaf.add(new Mesh())
  frame(world, scene)
  expect(xOf(leaf.children[0])).toBe(3)
})

describe('a mixer on linked bones', () => {
  function play(direction) {
    const scene = setUp()
    const bone = new Bone()
    const eid = linkAll(scene.world, bone, { direction }).get(bone)
    const mixer = new AnimationMixer(bone)
    mixer
      .clipAction(new AnimationClip('', 2, [new VectorKeyframeTrack('.position', [0, 2], [0, 0, 0, 8, 0, 0])]))
      .play()
    mixer.update(1)
    scene.Translation.y[eid] = 2
    frame(scene.world, bone)
    return [bone.matrixWorld.elements.slice(12, 14), validateTransforms(scene.world).map(({ code }) => code)]
  }

  test("plays with 'both', beside the user's write", () => expect(play('both')).toEqual([[4, 2], []]))
  test("is reported with 'push'", () => expect(play('push')).toEqual([[0, 2], ['ignored-local-write']]))
})

test("with 'both', a control that moves a camera and then aims it does as it would unlinked", () => {
  const { world } = setUp()
  const cameras = [new PerspectiveCamera(), new PerspectiveCamera()]
  linkAll(world, cameras[1], { direction: 'both' })
  for (const x of [5, -3]) {
    for (const camera of cameras) {
      camera.position.set(x, 1, 2)
      camera.lookAt(0, 0, 0)
      frame(world, camera)
    }
    expectClose(cameras[1].matrixWorldInverse.elements, cameras[0].matrixWorldInverse.elements)
  }
})

test('a version that overwrites pushed matrices gets one warning', () => {
  const { world, warnings } = setUp()
  linkAll(world, new r165.Group().add(new r165.Group()))
  expect(warnings).toMatchObject([{ code: 'old-engine', message: expect.stringContaining('r166') }])
})

test('an object that places itself, or that has moved to another parent alone, is reported', () => {
  const { world } = setUp()
  const [a, b, helper] = [new Group(), new Group(), new Box3Helper(new Box3())]
  const entities = linkAll(world, new Group().add(a, b, helper))
  a.add(b)
  expect(validateTransforms(world)).toMatchObject([
    { code: 'link-parent', entities: [entities.get(b)] },
    { code: 'engine-driven', entities: [entities.get(helper)] },
  ])
})

test('an object that is put in the scene after it is linked is not reported', () => {
  const { world, spawn } = setUp()
  const object = new Group()
  linkThree(world, spawn({ parent: spawn() }), object)
  new Group().add(object)
  expect(validateTransforms(world)).toEqual([])
})
