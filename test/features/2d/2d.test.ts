import { addEntity, addPrefab, getEntityComponents, hasComponent, observe, onAdd, removeEntity } from 'bitecs'
import { createSnapshotDeserializer, createSnapshotSerializer } from 'bitecs/serialization'
import { cloneHierarchy, getWorldPosition, setParent, validateTransforms } from 'bitecs-transforms'
import { addTransform2d, aimAt, getWorldAngle, getWorldMatrix2d, setWorldAngle } from 'bitecs-transforms/2d'
import { addAnimator, animationSystem, createClip, playClip } from 'bitecs-transforms/animation'
import { setInheritance } from 'bitecs-transforms/inheritance'
import { addInterpolation, interpolationSystem, runFixedStep } from 'bitecs-transforms/motion'
import { inherit, INHERITANCE_MODES } from '../../support/inheritance.js'
import { flatten, planeMatrix, pointOf, raise, times, unit } from '../../support/plane.js'
import { forSeeds } from '../../support/seeds.js'
import { expectClose, MODES, RZ90, setUp } from '../../support/world.js'

const TOLERANCE = 2e-4

function setUpPlane(options) {
  const real = setUp({ capacity: 40, jointCapacity: 16, featureMemory: 2 ** 16, ...options })
  return {
    ...real,
    add(values, eid = addEntity(real.world)) {
      addTransform2d(real.world, eid, values)
      return eid
    },
    /** At once, and again after an update. */
    expectMatrix(eid, wanted) {
      expectClose(getWorldMatrix2d(real.world, eid), wanted, TOLERANCE)
      real.update()
      expectClose(flatten(real.matrix(eid)), wanted, TOLERANCE)
    },
  }
}

function randomValues(random) {
  const size = () => random.between(0.6, 1.6) * (random.chance(0.3) ? -1 : 1)
  const all = {
    position: random.vector(-9, 9).slice(1),
    angle: random.between(-9, 9),
    scale: random.chance(0.3) ? size() : [size(), size()],
    pivot: random.chance(0.2) ? [0, 0] : random.vector().slice(1),
  }
  return Object.fromEntries(Object.entries(all).filter(() => random.chance(0.6)))
}

const directionOf = (angle) => [Math.cos(angle), Math.sin(angle)]
const towards = (from, to) => unit([to[0] - from[0], to[1] - from[1]])

function worldOf({ parent, mode, values }) {
  const local = planeMatrix(values)
  return parent ? flatten(inherit(mode, raise(worldOf(parent)), raise(local))) : local
}

test('seeded: edits, angles and aims under flipped, stretched and turned parents, in every inheritance mode', () => {
  forSeeds(40, (random, seed) => {
    const { world, add, update, write, matrix, RotationEulerXYZ, Translation, NonUniformScale, warnings } = setUpPlane(
      MODES[seed % 4],
    )
    const nodes = []
    while (nodes.length < 6) {
      const node = { parent: random.chance(0.8) && random.pick(nodes), values: randomValues(random), mode: 'all' }
      node.eid = add({ ...node.values, parent: node.parent?.eid })
      if (random.chance(0.4))
        setInheritance(world, node.eid, (node.mode = random.pick(INHERITANCE_MODES.filter((mode) => mode !== 'copy'))))
      nodes.push(node)
    }
    /** The turn is the product's, and must give the direction with nothing else changed. */
    function expectTurn(node, wanted, isShort) {
      const [before, after] = [node.values.angle ?? 0, RotationEulerXYZ.z[node.eid]]
      node.values.angle = after
      expectClose(unit(worldOf(node)), wanted, TOLERANCE)
      if (isShort && Math.abs(after - before) > Math.PI + 1e-5) throw new Error('It turned the long way.')
    }
    const actions = [
      ({ eid, values }) => {
        const edit = randomValues(random)
        addTransform2d(world, eid, edit)
        Object.assign(values, edit)
      },
      ({ eid, values }) => {
        write(RotationEulerXYZ.z, eid, (values.angle = random.between(-9, 9)))
        values.position = [random.between(-9, 9), Translation.y[eid]]
        values.scale = [-NonUniformScale.x[eid], NonUniformScale.y[eid]]
        write(Translation.x, eid, values.position[0])
        write(NonUniformScale.x, eid, values.scale[0])
      },
      (node) => {
        const angle = random.between(-9, 9)
        setWorldAngle(world, node.eid, angle)
        expectTurn(node, directionOf(angle), false)
      },
      (node) => {
        const [x, y] = random.vector(-60, 60)
        const centre = pointOf(worldOf(node), node.values.pivot ?? [0, 0])
        aimAt(world, node.eid, random.chance(0.5) ? [x, y] : { x, y })
        // These two modes give the origin one matrix and the axes another, so a pivot does not stay put in the world.
        if (node.values.pivot && node.parent && node.mode.startsWith('no-'))
          node.values.angle = RotationEulerXYZ.z[node.eid]
        else expectTurn(node, towards(centre, [x, y]), true)
      },
      () => {
        update()
        for (const node of nodes) expectClose(flatten(matrix(node.eid)), worldOf(node), TOLERANCE)
      },
    ]
    for (let count = 0; count < 25; count++) {
      random.pick(actions)(random.pick(nodes))
      const node = random.pick(nodes)
      expectClose(getWorldMatrix2d(world, node.eid), worldOf(node), TOLERANCE)
      expectClose(directionOf(getWorldAngle(world, node.eid)), unit(worldOf(node)), TOLERANCE)
    }
    expect(warnings).toEqual([])
  })
})

test('seeded: keepWorld keeps the matrix, and the helpers work on what it leaves', () => {
  forSeeds(60, (random) => {
    const { world, add, expectMatrix } = setUpPlane()
    const [from, to, own] = [randomValues(random), randomValues(random), randomValues(random)]
    const eid = add({ ...own, parent: add(from) })
    setParent(world, eid, add(to), { keepWorld: true })
    const before = times(planeMatrix(from), planeMatrix(own))
    expectMatrix(eid, before)
    addTransform2d(world, eid)
    expectMatrix(eid, before)

    const [pivot, position, angle] = [[3, -1], [5, 6], random.between(-3, 3)]
    const centre = pointOf(planeMatrix(to), position)
    const expectPivot = () => expectClose(pointOf(getWorldMatrix2d(world, eid), pivot), centre, TOLERANCE)
    addTransform2d(world, eid, { pivot, position })
    expectClose(getWorldMatrix2d(world, eid).slice(0, 4), before.slice(0, 4), TOLERANCE)
    expectPivot()
    setWorldAngle(world, eid, angle)
    expectClose([getWorldAngle(world, eid)], [angle], TOLERANCE)
    aimAt(world, eid, [70, -40])
    expectClose(directionOf(getWorldAngle(world, eid)), towards(centre, [70, -40]), TOLERANCE)
    expectPivot()
    addTransform2d(world, eid, { angle, scale: [2, -3] })
    expectMatrix(eid, times(planeMatrix(to), planeMatrix({ position, pivot, angle, scale: [2, -3] })))
  })
})

test('seeded: after keepWorld, the angle is still the one about Z, and the pivot stays unless it warns of shear', () => {
  forSeeds(60, (random) => {
    const { world, add, write, warnings, RotationEulerXYZ: angles } = setUpPlane()
    const own = { ...randomValues(random), pivot: [2, 1] }
    const eid = add({ ...own, parent: add(randomValues(random)) })
    setParent(world, eid, add(randomValues(random)), { keepWorld: true })
    expectClose([angles.x[eid], angles.y[eid]], [0, 0])
    const pivot = warnings.some(({ code }) => code === 'sheared') ? [0, 0] : own.pivot
    const centre = pointOf(getWorldMatrix2d(world, eid), pivot)
    write(angles.z, eid, angles.z[eid] + 1)
    expectClose(pointOf(getWorldMatrix2d(world, eid), pivot), centre, TOLERANCE)
  })
})

test('an angle keeps its whole turns, and a z stays as it is', () => {
  const { world, add, spawn, RotationEulerXYZ, Translation, NonUniformScale, Scale, expectMatrix } = setUpPlane()
  const eid = add({ angle: 10, position: [1, 2, 3], scale: [1, 1, 4] })
  add({ position: { x: 5, y: 6 }, scale: -2 }, eid)
  expect([RotationEulerXYZ.z[eid], Translation.z[eid], NonUniformScale.z[eid]]).toEqual([10, 3, 4])
  add({ scale: 1 }, eid)
  setWorldAngle(world, eid, 20)
  expect(RotationEulerXYZ.z[eid]).toBe(20)
  aimAt(world, eid, [5, 6])
  expect(RotationEulerXYZ.z[eid]).toBe(20)

  const made3d = add({}, spawn({ position: [1, 2, 0], rotation: RZ90, scale: 3 }))
  expectMatrix(made3d, [0, 3, -3, 0, 1, 2])
  expectClose([RotationEulerXYZ.z[made3d], NonUniformScale.y[made3d]], [Math.PI / 2, 3])
  expect(hasComponent(world, made3d, Scale)).toBe(false)
  expect(validateTransforms(world)).toEqual([])
})

test("children and getWorldPosition go by the entity's origin, and a recycled id has no pivot", () => {
  const { world, add, expectMatrix } = setUpPlane()
  const door = add({ position: [10, 0], pivot: [4, 0], angle: Math.PI / 2 })
  expectMatrix(add({ parent: door }), [0, 1, -1, 0, 10, -4])
  expectClose(Object.values(getWorldPosition(world, door, { x: 0, y: 0 })), [10, -4])
  removeEntity(world, door)
  expectMatrix(add(), [1, 0, 0, 1, 0, 0])
})

test.each(MODES)(
  'fixed steps blend about the pivot, and edits read true values: $backend, $changeDetection',
  (mode) => {
    const { world, add, update, write, matrix, RotationEulerXYZ, Translation } = setUpPlane(mode)
    const values = { pivot: [2, 1], scale: [-1, 2] }
    const eid = add({ ...values, angle: 3 })
    addInterpolation(world, eid)
    const expectShown = (alpha, wanted) => {
      interpolationSystem(world, alpha)
      update()
      expectClose(flatten(matrix(eid)), planeMatrix({ ...values, ...wanted }))
    }
    runFixedStep(world, () => {
      write(RotationEulerXYZ.z, eid, 4)
      write(Translation.x, eid, 8)
    })
    expectShown(0.25, { angle: 3.25, position: [2, 0] })
    add({}, eid)
    expectShown(0.5, { angle: 3.5, position: [4, 0] })
    runFixedStep(world, () => {
      expect([RotationEulerXYZ.z[eid], Translation.x[eid]]).toEqual([4, 8])
      // It is flipped, so its +X axis points the other way.
      aimAt(world, eid, [8, 5])
    })
    expectShown(0.5, { angle: 2 + 0.75 * Math.PI, position: [8, 0] })
    setWorldAngle(world, eid, 0)
    expectShown(0.75, { angle: Math.PI, position: [8, 0] })
  },
)

test('a clip drives the angle and a scale about the pivot', () => {
  const { world, add, expectMatrix, RotationEulerXYZ } = setUpPlane()
  const values = { position: [5, 5], pivot: [2, 1] }
  const eid = add(values)
  const track = (component, field, values) => ({ target: 'wheel', component, field, times: [0, 1], values })
  const tracks = [track('RotationEulerXYZ', 2, [0, 16]), track('NonUniformScale', 0, [1, -5])]
  addAnimator(world, eid, new Map([[{ name: 'wheel' }, eid]]))
  playClip(world, eid, createClip({ tracks }))
  animationSystem(world, 0.5)
  expectMatrix(eid, planeMatrix({ ...values, angle: 8, scale: [-2, 1] }))
  expectClose([RotationEulerXYZ.z[eid]], [8])
})

const HULL = { position: [5, 5], angle: 7, scale: [-1, 2], pivot: [2, 1] }
const GUN = { position: [1, 0], angle: -1, pivot: [0, 3] }

test('a snapshot keeps angles and pivots live', () => {
  const [source, copy] = [setUpPlane(), setUpPlane()]
  const gun = source.add({ ...GUN, parent: source.add(HULL) })
  const bytes = createSnapshotSerializer(source.world, Object.values(source.components), new ArrayBuffer(2 ** 13))()
  const ids = createSnapshotDeserializer(copy.world, Object.values(copy.components))(bytes)
  copy.expectMatrix(ids.get(gun), times(planeMatrix(HULL), planeMatrix(GUN)))
  copy.RotationEulerXYZ.z[ids.get(gun)] += 3
  copy.expectMatrix(ids.get(gun), times(planeMatrix(HULL), planeMatrix({ ...GUN, angle: 2 })))
})

test('the helpers work on prefabs, and inside an observer', () => {
  const { world, add, expectMatrix, Translation } = setUpPlane()
  const hull = add(HULL, addPrefab(world))
  const gun = add({ ...GUN, parent: hull }, addPrefab(world))
  const wanted = times(planeMatrix(HULL), planeMatrix(GUN))
  expectClose(getWorldMatrix2d(world, gun), wanted)
  expectMatrix(cloneHierarchy(world, hull).get(gun), wanted)
  setWorldAngle(world, gun, 1)
  expectClose([getWorldAngle(world, cloneHierarchy(world, hull).get(gun))], [1])
  observe(world, onAdd(Translation), (eid) => addTransform2d(world, eid, { scale: [-1, 2] }))
  expectMatrix(add({ ...HULL, scale: 9 }), planeMatrix(HULL))
})

test.each([
  [{ position: [1] }, /position/],
  [{ position: [NaN, 0] }, /position/],
  [{ position: null }, /position/],
  [{ angle: '1' }, /angle/],
  [{ angle: Infinity }, /angle/],
  [{ scale: NaN }, /scale/],
  [{ scale: { x: 1 } }, /scale/],
  [{ pivot: 3 }, /pivot/],
  [{ parent: 1 }, /cycle|itself|own/],
])('addTransform2d refuses %j, names the entity, and changes nothing', (values, problem) => {
  const { world, add } = setUpPlane()
  const eid = addEntity(world)
  const call = () => add({ position: [1, 2], ...values }, eid)
  expect(call).toThrow(problem)
  expect(call).toThrow(/ntity 1/)
  expect(getEntityComponents(world, eid)).toEqual([])
})

test('a turn that cannot be made is refused, and an unknown value is reported', () => {
  const { world, add, warnings, RotationEulerXYZ } = setUpPlane()
  const eid = add({ angle: 1, parent: add({ scale: [0, 1] }) })
  expect(() => aimAt(world, eid, [1, 1])).toThrow(/Entity 2.*zero scale/)
  expect(() => setWorldAngle(world, eid, 2)).toThrow(/Entity 2.*zero scale/)
  expect(() => setWorldAngle(world, 1)).toThrow(/angle/)
  expect(() => aimAt(world, 1, [NaN, 0])).toThrow(/point/)
  expect(() => getWorldAngle(world, addEntity(world))).toThrow(/Entity 3/)
  expect(RotationEulerXYZ.z[eid]).toBe(1)
  add({ rotation: 1 })
  expect(warnings.map(({ message }) => message)).toEqual([expect.stringMatching(/rotation/)])
})

test.each([[[0, 0]], [[0, 1]]])('an entity that grows from a scale of %j has been aimed', (scale) => {
  const { world, add } = setUpPlane()
  const eid = add({ scale, angle: 1, parent: add({ angle: 0.5 }) })
  aimAt(world, eid, [0, -5])
  expectClose([getWorldAngle(world, add({ scale: 1 }, eid))], [-Math.PI / 2])
})
