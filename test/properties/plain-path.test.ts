// The helpers take a quick way for plain entities. A twin world, in which a CompositeScale on every entity changes no
// matrix but closes that way, must give the same.
import { addComponent, hasComponent, Prefab, removeComponent, removeEntity } from 'bitecs'
import * as core from 'bitecs-transforms'
import * as flat from 'bitecs-transforms/2d'
import { mat4 } from 'gl-matrix'
import { plainReaderOf } from '../../src/space/plain.js'
import { stateOf } from '../../src/world/state.js'
import { forSeeds } from '../support/seeds.js'
import { expectClose, expectSameRotation, MODES, setUp } from '../support/world.js'

const EULERS = ['RotationEulerXYZ', 'RotationEulerXYZ', 'RotationEulerZXY', 'RotationEulerYZX']

/** A result, or the code of the error. */
function attempt(call) {
  try {
    return call()
  } catch (error) {
    if (!(error instanceof core.TransformError)) throw error
    return error.code
  }
}

test('every getter and setter gives on the quick way what it gives on the general one', () => {
  let [quick, total] = [0, 0]
  forSeeds(60, (random, seed) => {
    const options = { ...MODES[seed % 4], capacity: 40 }
    const [plain, general] = [setUp(options), setUp(options)]
    const both = (call) => [plain, general].map((scene) => attempt(() => call(scene)))
    const isFlat = random.chance(0.4)
    const eids = []

    function spawn() {
      const rotation = isFlat ? undefined : random.quaternion()
      const scale = random.pick([undefined, 1.5, -0.5, random.scale(), random.scale(), isFlat ? 2 : [1, 1, 0]])
      const values = { position: random.vector(), rotation, scale, parent: random.pick([null, ...eids.slice(-3)]) }
      const angles = isFlat ? [0, 0, random.between(-9, 9)] : random.vector()
      const extras = random.chance(isFlat ? 0.9 : 0.3) ? { [random.pick(EULERS)]: angles } : {}
      if (values.parent && hasComponent(plain.world, values.parent, Prefab)) values.parent = null
      eids.push(plain.spawn(values, extras))
      general.spawn(values, { ...extras, CompositeScale: true, ...(!scale && { Scale: true }) })
    }

    function edit() {
      const [eid, other, value] = [random.pick(eids), random.pick(eids), random.between(-2, 2)]
      const action = random.pick([
        ({ update }) => update(),
        ({ update }) => update(),
        ({ write, Translation }) => write(Translation.y, eid, value),
        ({ write, Parent }) => write(Parent.value, eid, other),
        ({ world }) => core.setParent(world, eid, other),
        ({ world }) => core.setParent(world, eid, null),
        ({ world }) => (value > 1 ? addComponent : removeComponent)(world, eid, Prefab),
        ({ world }) => eids.length > 3 && value > 1 && removeEntity(world, eid),
      ])
      both(action)
      if (!hasComponent(plain.world, eid, plain.LocalToWorld)) eids.splice(eids.indexOf(eid), 1)
    }

    function compare(eid, point) {
      // Under a flat parent, rounding decides which way the lost axis points.
      const parent = core.getParent(general.world, eid)
      const hasAxes = !parent || Math.abs(mat4.determinant(core.computeLocalToWorld(general.world, parent))) > 1e-4
      const getters = [
        'computeLocalToWorld',
        'getWorldPosition',
        'getWorldMatrix2d',
        ...(hasAxes ? ['getWorldScale'] : []),
      ]
      const ofPoints = ['transformPoint', 'inverseTransformPoint', 'transformDirection']
      for (const name of [...getters, ...ofPoints]) {
        const call = core[name] ?? flat[name]
        const [a, b] = both(({ world }) => (ofPoints.includes(name) ? call(world, eid, point) : call(world, eid)))
        if (typeof b === 'string') expect(a).toBe(b)
        else expectClose(a, b, 1e-4)
      }
      if (hasAxes) expectSameRotation(...both(({ world }) => core.getWorldRotation(world, eid)), 1e-4)
    }

    for (let count = 0; count < 8; count++) spawn()
    for (let step = 0; step < 30; step++) {
      edit()
      const [eid, point, up, rotation] = [random.pick(eids), random.vector(), random.vector(), random.quaternion()]
      total++
      if (plainReaderOf(stateOf(plain.world)).findMatrix(eid, new Float64Array(16))) quick++
      expect(plainReaderOf(stateOf(general.world)).select(eid)).toBe(false)
      const setter = random.pick([
        ({ world }) => core.setWorldPosition(world, eid, point),
        ({ world }) => flat.aimAt(world, eid, point),
        ({ world }) => flat.setWorldAngle(world, eid, 4 * point[0]),
        ...(isFlat
          ? []
          : [
              ({ world }) => core.setWorldRotation(world, eid, rotation),
              ({ world }) => core.lookAt(world, eid, point, up, { forward: up[0] > 0 ? '+z' : '-z' }),
            ]),
      ])
      const [outcome, wanted] = both(setter)
      expect(outcome).toBe(wanted)
      if (isFlat) expectClose(...both(({ RotationEulerXYZ }) => [RotationEulerXYZ.z[eid]]), 1e-4)
      compare(eid, point)
    }
  })
  expect(quick / total).toBeGreaterThan(0.5)
})

test('aiming at its own position turns no entity', () => {
  const { world, spawn, Rotation } = setUp()
  for (let step = 1; step <= 40; step++) {
    const eid = spawn({ position: [3, 1, 0], parent: spawn({ position: [1, 2, 0], angle: step / 10 }) })
    const own = core.getWorldPosition(world, eid, { x: 0, y: 0, z: 0 })
    core.lookAt(world, eid, own)
    flat.aimAt(world, eid, own)
    expect(Rotation.w[eid]).toBe(1)
  }
})

test('a NaN spreads no further than in the update, and is refused in a parent', () => {
  const { world, spawn } = setUp()
  const broken = spawn({ position: [1, 2, 3], rotation: [NaN, 0, 0, 1] })
  expect([...core.computeLocalToWorld(world, broken).slice(12)]).toEqual([1, 2, 3, 1])
  const child = spawn({ parent: spawn({ position: [NaN, 0, 0] }) }, { RotationEulerXYZ: true })
  for (const setter of [core.setWorldPosition, flat.aimAt])
    expect(attempt(() => setter(world, child, [4, 5]))).toBe('singular')
})

test('a flat parent gives no mirror', () => {
  const { world, spawn } = setUp()
  const eid = spawn({ angle: 2, scale: 2, parent: spawn({ angle: 2, scale: [0, 1, 0.5] }) })
  expect(core.getWorldScale(world, eid)[0]).toBeGreaterThan(0)
})

test("a rig's matrix has the same bits whatever its neighbours are", () => {
  const extras = {
    RotationEulerXYZ: [1, 2, 3],
    CompositeRotation: true,
    CompositeScale: true,
    ScalePivot: [0.3, 0.1, 0.2],
    ParentScaleInverse: true,
  }
  const [among, alone] = [true, false].map((hasRigs) => {
    const { spawn, update, matrix, LocalToParent } = setUp()
    const parent = spawn({ scale: [0.7, 1.3, 1.1] })
    const eids = [2, 3, 4, 5, 6, 7].map((eid) =>
      spawn({ scale: [-0.3, 1.7, 0.9], parent }, hasRigs || eid === 5 ? extras : {}),
    )
    update()
    return matrix(eids[3], LocalToParent)
  })
  expect(among).toEqual(alone)
})
