import RAPIER from '@dimforge/rapier3d-compat'
import { addComponent, Prefab, removeComponent, removeEntity } from 'bitecs'
import {
  addTransform,
  cloneHierarchy,
  convertScene,
  getTransformComponents,
  getWorldPosition,
  setParent,
  setWorldPosition,
} from 'bitecs-transforms'
import {
  addInterpolation,
  interpolationSystem,
  removeInterpolation,
  runFixedStep,
  shiftOrigin,
  skipInterpolation,
} from 'bitecs-transforms/motion'
import { quat, vec3 } from 'gl-matrix'
import { seededRandom } from '../../support/seeds.js'
import { expectClose, MODES, RZ90, setUp } from '../../support/world.js'

/** A ball that has stepped from (0, 0, 0) to (4, 8, 0), and is shown halfway. */
function createBall(options, extras) {
  const scene = setUp(options)
  const { world, spawn, update, position } = scene
  const ball = spawn({}, extras)
  addInterpolation(world, ball)
  const step = (work) => runFixedStep(world, work)
  const show = (alpha, eid = ball) => (interpolationSystem(world, alpha), update(), position(eid))
  step(() => addTransform(world, ball, { position: [4, 8, 0] }))
  expect(show(0.5)).toEqual([2, 4, 0])
  return { ...scene, ball, step, show }
}

describe.each(MODES)('%o', (options) => {
  test('true values never drift, with any number of steps a frame', () => {
    const { ball, step, show, write, Translation } = createBall(options)
    const random = seededRandom(1)
    let [before, x] = [0, 4]
    for (let frame = 0; frame < 200; frame++) {
      for (let steps = random.pick([0, 0, 1, 3]); steps > 0; steps--) {
        step(() => {
          expect(Translation.x[ball]).toBe((before = x))
          write(Translation.x, ball, (x = Math.fround(x + 0.1)))
        })
      }
      const alpha = random.between(0, 1)
      expectClose([show(alpha)[0]], [before + alpha * (x - before)])
    }
  })

  test.each([
    ['a quaternion', {}],
    ['Euler angles', { RotationEulerZYX: true }],
  ])('%s and scale blend, the short way round', (_, extras) => {
    const { world, ball, step, show, axis } = createBall(options, extras)
    const about = (angle) => quat.setAxisAngle([], [0.6, 0, 0.8], angle)
    for (const [start, end] of [
      [3, 3.4],
      [0.2, 1.2],
      [0.2, 1],
    ]) {
      step(() => addTransform(world, ball, { rotation: about(start), scale: 1 }))
      step(() => addTransform(world, ball, { rotation: about(end - 2 * Math.PI), scale: 5 }))
      show(0.25)
      expectClose(axis(ball, 1), vec3.transformQuat([], [0, 2, 0], about(start + (end - start) / 4)), 1e-4)
    }
  })

  test('a write outside a step is a teleport, and leaves other axes true', () => {
    const { world, ball, show, write, Translation } = createBall(options)
    write(Translation.x, ball, 100)
    expect([show(0.5), show(1)]).toEqual([
      [100, 4, 0],
      [100, 8, 0],
    ])
    show(0.5)
    setWorldPosition(world, ball, [7, 4, 0])
    expect(show(1)).toEqual([7, 4, 0])
  })

  test('spawning, cloning, reparenting and skipping never smear', () => {
    const { world, ball, step, show, spawn } = createBall(options)
    expect(show(0.5, cloneHierarchy(world, ball).get(ball))).toEqual([4, 8, 0])
    let spawned
    step(() => {
      addInterpolation(world, (spawned = spawn()))
      addTransform(world, spawned, { position: [50, 0, 0] })
      setParent(world, ball, spawned, { keepWorld: true })
    })
    expect([show(0.5, spawned), show(0.5)]).toEqual([
      [50, 0, 0],
      [4, 8, 0],
    ])
    step(() => (skipInterpolation(world, spawned), setWorldPosition(world, spawned, [0, 0, 0])))
    expect(show(0.5, spawned)).toEqual([0, 0, 0])
  })

  test('a recycled id is not interpolated, and a step that throws is recorded', () => {
    const { world, ball, step, show, spawn } = createBall(options)
    expect(() => step(() => (addTransform(world, ball, { position: [6, 8, 0] }), step(() => {})))).toThrow(/under way/)
    expect(show(0.5)).toEqual([5, 8, 0])
    removeEntity(world, ball)
    expect(show(0.25, spawn({ position: [5, 8, 0] }))).toEqual([5, 8, 0])
  })

  test('removeInterpolation puts the true values back, and leaves the others blending', () => {
    const { world, ball, step, show, spawn, write, Translation } = createBall(options)
    const others = [spawn(), spawn()]
    for (const eid of others) addInterpolation(world, eid)
    step(() => [ball, ...others].forEach((eid, index) => write(Translation.z, eid, 10 * (index + 1))))
    show(0.5)
    removeInterpolation(world, ball)
    expect([ball, ...others].map((eid) => show(0.5, eid)[2])).toEqual([10, 10, 15])
    removeInterpolation(world, others[1])
    expect(others.map((eid) => show(0.25, eid)[2])).toEqual([5, 30])
  })

  test('one angle that wraps round is blended the short way, and a step reads its true quaternion', () => {
    const { ball, step, show, write, axis, Rotation, RotationEulerXYZ } = createBall(options, {
      RotationEulerXYZ: true,
    })
    step(() => write(RotationEulerXYZ.z, ball, 3))
    step(() => write(RotationEulerXYZ.z, ball, -3))
    show(0.5)
    expectClose(axis(ball, 0), [-1, 0, 0])
    step(() => expectClose([Rotation.z[ball], Rotation.w[ball]], [Math.sin(-1.5), Math.cos(-1.5)]))
  })

  test('a quaternion that is partly written outside a step is taken whole', () => {
    const { world, ball, step, show, write, axis, Rotation } = createBall(options)
    step(() => addTransform(world, ball, { rotation: RZ90 }))
    show(0.5)
    write(Rotation.z, ball, -Rotation.z[ball])
    show(1)
    expectClose(axis(ball, 0), [Math.SQRT1_2, -Math.SQRT1_2, 0])
  })

  test('a raw write to Parent, or another parent with the same id, does not smear', () => {
    const { world, ball, step, show, spawn, write, Parent, Translation } = createBall(options)
    const [first, second] = [spawn(), spawn()]
    setParent(world, ball, first)
    step(() => (write(Parent.value, ball, second), write(Translation.x, ball, 10)))
    expect(show(0.5)[0]).toBe(10)
    step(() => (removeEntity(world, second), setParent(world, ball, spawn()), write(Translation.x, ball, 20)))
    expect([Parent.value[ball], show(0.5)[0]]).toEqual([second, 20])
  })

  test('shiftOrigin moves everything once, and the recorded steps too', () => {
    const { world, ball, show, spawn, position } = createBall(options)
    const [fixed] = convertScene(world, { position: [1, 2, 3], static: true }).values()
    const [rotated, prefab] = [spawn({ rotation: RZ90 }), spawn()]
    removeComponent(world, rotated, getTransformComponents(world).Translation)
    addComponent(world, prefab, Prefab)
    const eids = [ball, fixed, rotated, spawn({ parent: ball }), spawn({ parent: fixed })]
    show(0.25)
    const before = eids.map(position)
    shiftOrigin(world, { x: 100, y: 0, z: -1 })
    show(0.25)
    expect(eids.map(position)).toEqual(before.map(([x, y, z]) => [x - 100, y, z + 1]))
    expect([show(1), [...getWorldPosition(world, prefab)]]).toEqual([
      [-96, 8, 1],
      [0, 0, 0],
    ])
  })
})

test('a Rapier body rides a platform smoothly, stepped at 30 Hz and shown at 144', async () => {
  await RAPIER.init()
  const { world, spawn, update, position } = setUp()
  const physics = new RAPIER.World({ x: 0, y: -9.81, z: 0 })
  physics.timestep = 1 / 30
  const bodies = [
    RAPIER.RigidBodyDesc.kinematicVelocityBased().setLinvel(1, 0, 0),
    RAPIER.RigidBodyDesc.dynamic().setTranslation(0, 1, 0),
  ].map((description, index) => {
    const body = physics.createRigidBody(description)
    physics.createCollider(RAPIER.ColliderDesc.cuboid(index ? 0.5 : 5, 0.5, 5).setFriction(1), body)
    const eid = spawn({ position: body.translation() })
    addInterpolation(world, eid)
    return { body, eid }
  })
  const shown = []
  for (let frame = 0, owed = 0; frame < 3 * 144; frame++) {
    for (owed += 1 / 144; owed >= 1 / 30; owed -= 1 / 30) {
      runFixedStep(world, () => {
        physics.step()
        for (const { body, eid } of bodies)
          addTransform(world, eid, { position: body.translation(), rotation: body.rotation() })
      })
    }
    interpolationSystem(world, owed * 30)
    update()
    shown.push(bodies.map(({ eid }) => position(eid)[0]))
  }
  // Once friction has caught the body up, both move at the platform's speed in every frame.
  for (let frame = 144; frame < shown.length; frame++) {
    expectClose(
      shown[frame].map((x, body) => (x - shown[frame - 1][body]) * 144),
      [1, 1],
      0.01,
    )
  }
})
