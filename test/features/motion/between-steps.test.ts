import { addComponent, addEntity, getComponent, IsA, removeComponent, set } from 'bitecs'
import {
  addTransform,
  cloneHierarchy,
  getWorldPosition,
  getWorldRotation,
  lookAt,
  setParent,
  setWorldPosition,
  validateTransforms,
} from 'bitecs-transforms'
import { addAnimator, animationSystem, createClip, playClip, stopClip } from 'bitecs-transforms/animation'
import { addInterpolation, interpolationSystem, runFixedStep } from 'bitecs-transforms/motion'
import { linkThree, pullFromThreeSystem, pushToThreeSystem } from 'bitecs-transforms/three'
import { Object3D } from 'three'
import { expectClose, expectSameRotation, MODES, RY90, RZ90, setUp } from '../../support/world.js'

describe.each(MODES)('$backend, $changeDetection', (options) => {
  /** A ball that a step has moved from the origin to (4, 0, 8), shown a quarter of the way. */
  function createScene(extras = {}, alsoInStep = () => {}) {
    const scene = setUp(options)
    const { world, Translation } = scene
    const ball = scene.spawn({}, extras)
    addInterpolation(world, ball)
    runFixedStep(world, () => {
      scene.write(Translation.x, ball, 4)
      scene.write(Translation.z, ball, 8)
      alsoInStep(scene, ball)
    })
    interpolationSystem(world, 0.25)
    scene.update()
    function inNextStep(read, eid = ball) {
      let result
      runFixedStep(world, () => (result = read(world, eid)))
      return result
    }
    return { ...scene, ball, inNextStep }
  }

  test.each([
    [
      'keepWorld',
      ({ world, ball, spawn }) => setParent(world, ball, spawn({ scale: 2 }), { keepWorld: true }),
      [4, 0, 8],
    ],
    ['set', ({ world, ball, Translation }) => addComponent(world, ball, set(Translation, { y: 1 })), [4, 1, 8]],
    ['addTransform', ({ world, ball }) => addTransform(world, ball, { position: [5, 6] }), [5, 6, 8]],
  ])('%s keeps the true position', (_, edit, wanted) => {
    const scene = createScene()
    edit(scene)
    expectClose(scene.inNextStep(getWorldPosition), wanted)
  })

  test('getComponent, IsA and clones have the true position', () => {
    const { world, ball, Translation } = createScene()
    expect(getComponent(world, ball, Translation)).toEqual({ x: 4, y: 0, z: 8 })
    const copies = [addEntity(world, IsA(ball)), cloneHierarchy(world, ball).get(ball)]
    expect([ball, ...copies].map((eid) => Translation.x[eid])).toEqual([1, 4, 4])
  })

  test('edits under an interpolated parent go by its true place', () => {
    const { world, ball, spawn, inNextStep } = createScene()
    const [picked, placed] = [spawn({ position: [9, 0, 0] }), spawn({ parent: ball })]
    setParent(world, picked, ball, { keepWorld: true })
    addInterpolation(world, placed)
    setWorldPosition(world, placed, [7, 0, 0])
    expectClose(inNextStep(getWorldPosition, picked), [9, 0, 0])
    expectClose(inNextStep(getWorldPosition, placed), [7, 0, 0])
  })

  test('a setter puts a child that is not interpolated where it is to be drawn', () => {
    const { world, ball, spawn, update, position, axis } = createScene()
    const camera = spawn({ parent: ball })
    setWorldPosition(world, camera, [10, 0, 0])
    lookAt(world, camera, [20, 0, 0])
    update()
    expectClose([...position(camera), ...axis(camera, 2)], [10, 0, 0, 1, 0, 0])
  })

  test('lookAt aims from the true place', () => {
    const { world, ball, inNextStep } = createScene()
    lookAt(world, ball, [9, 0, 8])
    expectSameRotation(inNextStep(getWorldRotation), RY90)
  })

  test('a rest pose is the true one', () => {
    const { world, ball, inNextStep } = createScene()
    const track = { target: 'ball', component: 'Translation', field: 0, times: [0, 1], values: [20, 30] }
    addAnimator(world, ball, new Map([['ball', ball]]))
    playClip(world, ball, createClip({ tracks: [track] }))
    runFixedStep(world, () => animationSystem(world, 0.5))
    interpolationSystem(world, 0.5)
    stopClip(world, ball)
    expectClose(inNextStep(getWorldPosition), [4, 0, 8])
  })

  test('a write to one axis through a two-way link leaves the others true', () => {
    const { world, ball, inNextStep } = createScene()
    const object = new Object3D()
    linkThree(world, ball, object, { direction: 'both' })
    pushToThreeSystem(world)
    object.position.y = 2
    pullFromThreeSystem(world)
    expectClose(inNextStep(getWorldPosition), [4, 2, 8])
  })

  test('Euler angles that are removed leave their true rotation, and stepping them warns of nothing', () => {
    const turn = ({ write, RotationEulerXYZ }, eid) => write(RotationEulerXYZ.z, eid, Math.PI / 2)
    const { world, ball, inNextStep, update, warnings, RotationEulerXYZ } = createScene(
      { RotationEulerXYZ: true },
      turn,
    )
    const other = cloneHierarchy(world, ball).get(ball)
    removeComponent(world, ball, RotationEulerXYZ)
    expectSameRotation(inNextStep(getWorldRotation), RZ90)
    for (const angle of [1, 2]) {
      runFixedStep(world, () => addComponent(world, other, set(RotationEulerXYZ, { z: angle })))
      interpolationSystem(world, 0.5)
      update()
    }
    expect(warnings).toEqual([])
  })

  test('a flip comes at once, while the position is blended', () => {
    const flip = ({ write, NonUniformScale }, eid) => write(NonUniformScale.x, eid, -1)
    const { ball, axis, position } = createScene({ NonUniformScale: true }, flip)
    expectClose([...axis(ball, 0), ...position(ball)], [-1, 0, 0, 1, 0, 2])
  })
})

test('an entity with nothing to blend is found', () => {
  const { world, LocalToWorld } = setUp()
  addInterpolation(world, addEntity(world, LocalToWorld))
  expect(validateTransforms(world)).toMatchObject([{ code: 'nothing-to-blend' }])
})
