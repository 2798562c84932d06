import { removeComponent } from 'bitecs'
import {
  getWorldPosition,
  getWorldRotation,
  inverseTransformPoint,
  lookAt,
  setParent,
  setWorldPosition,
  setWorldRotation,
  transformPoint,
} from 'bitecs-transforms'
import fc from 'fast-check'
import { rotation } from '../../conformance/matrices.js'
import { spawnRandomRig } from '../support/random-rig.js'
import { propertyRuns } from '../support/seeds.js'
import { createRandom, expectClose, expectSameRotation, MODES, setUp } from '../support/world.js'

const unit = (vector) => vector.map((value) => value / Math.hypot(...vector))

describe.each(MODES)('$backend, $changeDetection', (options) => {
  function forRandomHierarchies(check) {
    fc.assert(
      fc.property(fc.noShrink(fc.nat()), (seed) => {
        const scene = setUp({ ...options, capacity: 8, jointCapacity: 0, featureMemory: 0 })
        const random = createRandom(seed)
        const eids = []
        while (eids.length < 6) eids.push(spawnRandomRig(scene, random, random.pick([undefined, ...eids.slice(-2)])))
        // Missing inputs, and with Rotation gone a CompositeRotation may be the user's.
        for (const name of ['Translation', 'Rotation'])
          if (random.chance(0.3)) removeComponent(scene.world, random.pick(eids), scene[name])
        if (random.chance(0.5)) scene.update()
        check(scene, random, random.pick(eids), eids)
      }),
      propertyRuns(40),
    )
  }

  test('setWorldPosition comes back from its getter and from the update', () => {
    forRandomHierarchies(({ world, update, position }, random, eid) => {
      const wanted = random.vector(-9, 9)
      const rotation = getWorldRotation(world, eid)
      setWorldPosition(world, eid, wanted)
      expectClose(getWorldPosition(world, eid), wanted, 1e-4)
      expectSameRotation(getWorldRotation(world, eid), rotation, 1e-4)
      update()
      expectClose(position(eid), wanted, 1e-4)
    })
  })

  test('setWorldRotation comes back, and the origin stays', () => {
    forRandomHierarchies(({ world, update }, random, eid) => {
      const wanted = random.quaternion()
      const origin = getWorldPosition(world, eid)
      setWorldRotation(world, eid, wanted)
      expectSameRotation(getWorldRotation(world, eid), wanted, 1e-4)
      update()
      expectSameRotation(getWorldRotation(world, eid), wanted, 1e-4)
      expectClose(getWorldPosition(world, eid), origin, 1e-4)
    })
  })

  test("setWorldRotation puts the matrix's Z axis, and the plane of Y and Z, where the quaternion does", () => {
    forRandomHierarchies(({ world, update, axis }, random, eid) => {
      const wanted = random.quaternion()
      setWorldRotation(world, eid, wanted)
      update()
      const [x, , z] = [0, 4, 8].map((at) => rotation(wanted).slice(at, at + 3))
      const along = (a, b) => Math.abs(unit(a).reduce((sum, value, index) => sum + value * b[index], 0))
      // A mirror may flip either axis.
      expectClose([along(axis(eid, 2), z), along(axis(eid, 1), x)], [1, 0], 1e-4)
    })
  })

  test('lookAt aims the Z axis, and leans the Y axis up', () => {
    forRandomHierarchies(({ world, update, axis, position }, random, eid) => {
      const target = random.vector(50, 90)
      lookAt(world, eid, target)
      update()
      const [x, y, z] = unit(axis(eid, 2))
      expectClose([x, y, z], unit(target.map((value, index) => value - position(eid)[index])), 1e-4)
      const up = unit(axis(eid, 1))
      expectClose([up[0] * z - up[2] * x], [0], 1e-4)
      expect(up[1] - y * (up[0] * x + up[1] * y + up[2] * z)).toBeGreaterThan(0)
    })
  })

  test('inverseTransformPoint undoes transformPoint', () => {
    forRandomHierarchies(({ world }, random, eid) => {
      const point = random.vector()
      expectClose(inverseTransformPoint(world, eid, transformPoint(world, eid, point, [0, 0, 0])), point, 1e-4)
    })
  })

  test('keepWorld moves nothing, neither the child nor its descendants', () => {
    forRandomHierarchies(({ world, update, matrix }, random, eid, eids) => {
      update()
      const before = eids.map((each) => matrix(each))
      for (let count = 0; count < 3; count++)
        setParent(world, eid, random.pick([null, ...eids.filter((other) => other < eid)]), { keepWorld: true })
      update()
      eids.forEach((each, index) => expectClose(matrix(each), before[index], 1e-4))
    })
  })
})
