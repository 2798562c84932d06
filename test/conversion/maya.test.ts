import { convertFbx, convertMaya } from 'bitecs-transforms/maya'
import {
  eulerQuaternion,
  IDENTITY,
  inverse,
  product,
  rotation,
  scaling,
  translation,
} from '../../conformance/matrices.js'
import { ORDERS } from '../../conformance/reference.js'
import { BACKENDS, createRandom, expectClose, setUp } from '../support/world.js'

const radians = (degrees) => (degrees * Math.PI) / 180
const move = (v = [0, 0, 0]) => translation(v)
const turn = (degrees = [0, 0, 0], order = 'XYZ') => rotation(eulerQuaternion(degrees.map(radians), order))
const about = (pivot, ...factors) => product(move(pivot), ...factors, inverse(move(pivot)))
const cancel = (scale = [1]) => scaling(scale.map((value) => (value === 0 ? 0 : 1 / value)))

/** Maya's documented formulas for transforms and joints, for column vectors. */
function mayaLocal(node, parent) {
  const [xy, xz, yz] = node.shear ?? [0, 0, 0]
  return product(
    move(node.translate),
    parent && node.segmentScaleCompensate ? cancel(parent.scale) : IDENTITY,
    move(node.rotatePivotTranslate),
    about(node.rotatePivot, turn(node.jointOrient), turn(node.rotate, node.rotateOrder), turn(node.rotateAxis)),
    move(node.scalePivotTranslate),
    about(node.scalePivot, [1, 0, 0, 0, xy, 1, 0, 0, xz, yz, 1, 0, 0, 0, 0, 1], scaling(node.scale ?? [1])),
  )
}

const fbxTurn = (node) =>
  product(turn(node.preRotation), turn(node.rotation, node.rotationOrder), inverse(turn(node.postRotation)))

function fbxLocal(node, parent) {
  return product(
    move(node.translation),
    parent && node.inheritType === 2 ? cancel(parent.scaling) : IDENTITY,
    move(node.rotationOffset),
    about(node.rotationPivot, fbxTurn(node)),
    move(node.scalingOffset),
    about(node.scalingPivot, scaling(node.scaling ?? [1])),
  )
}

function randomChain(random, fields) {
  const chain = Array.from({ length: 5 }, () =>
    Object.fromEntries(Object.entries(fields).flatMap(([name, make]) => (random.chance(0.5) ? [[name, make()]] : []))),
  )
  chain.forEach((node, index) => (node.children = chain.slice(index + 1, index + 2)))
  return chain
}

const worldsOf = (chain, localOf) =>
  chain.map((_, last) => product(...chain.slice(0, last + 1).map((node, index) => localOf(node, chain[index - 1]))))

describe.each(BACKENDS)('$backend', (options) => {
  const random = createRandom(5)
  const { vector } = random
  const angles = () => vector(-180, 180)
  const scale = () => random.scale().map((value) => (random.chance(0.03) ? 0 : value))
  const order = () => random.pick(ORDERS)
  const FBX = {
    translation: vector,
    rotation: angles,
    scaling: scale,
    rotationOrder: order,
    preRotation: angles,
    postRotation: angles,
    rotationOffset: vector,
    rotationPivot: vector,
    scalingOffset: vector,
    scalingPivot: vector,
  }

  function expectWorlds(convert, createChain, wantedOf) {
    const { world, update, matrix } = setUp(options)
    for (let count = 0; count < 150; count++) {
      const chain = createChain()
      const entities = convert(world, chain[0], { isStatic: () => random.chance(0.05) })
      update()
      wantedOf(chain).forEach((wanted, index) => expectClose(matrix(entities.get(chain[index])), wanted, 5e-5))
    }
  }

  test('random Maya nodes', () => {
    const fields = {
      translate: vector,
      rotate: angles,
      scale,
      shear: () => vector(-0.5, 0.5),
      rotateOrder: order,
      rotateAxis: angles,
      jointOrient: angles,
      rotatePivot: vector,
      rotatePivotTranslate: vector,
      scalePivot: vector,
      scalePivotTranslate: vector,
      segmentScaleCompensate: () => true,
    }
    expectWorlds(
      convertMaya,
      () => randomChain(random, fields),
      (chain) => worldsOf(chain, mayaLocal),
    )
  })

  test('random FBX nodes of inherit types 1 and 2', () => {
    expectWorlds(
      convertFbx,
      () => randomChain(random, { ...FBX, inheritType: () => 2 }),
      (chain) => worldsOf(chain, fbxLocal),
    )
  })

  test('random FBX nodes of inherit type 0: all rotations, then all scales', () => {
    const createChain = () => randomChain(random, FBX).map((node) => Object.assign(node, { inheritType: 0 }))
    const wantedOf = (chain) =>
      chain.reduce((worlds, node, index) => {
        const path = chain.slice(0, index + 1)
        const origin = product(worlds.at(-1) ?? IDENTITY, fbxLocal(node)).slice(12, 15)
        return [
          ...worlds,
          product(move(origin), ...path.map(fbxTurn), ...path.map((each) => scaling(each.scaling ?? [1]))),
        ]
      }, [])
    expectWorlds(convertFbx, createChain, wantedOf)
  })

  test("animating an angle or a parent's scale does what it would in Maya", () => {
    const { world, update, matrix, warnings, RotationEulerYZX, PostRotationEulerZYX, NonUniformScale } = setUp(options)
    const joint = {
      translate: [2, 0, 0],
      rotate: [5, 15, 25],
      rotateOrder: 'ZYX',
      jointOrient: [40, 0, 70],
      segmentScaleCompensate: true,
    }
    const root = {
      rotate: [10, 20, 30],
      rotateOrder: 1,
      rotateAxis: [0, 45, 0],
      rotatePivot: [1, 2, 3],
      children: [joint],
    }
    convertMaya(world, root)
    RotationEulerYZX.x[1] = radians((root.rotate[0] = 77))
    PostRotationEulerZYX.y[2] = radians((joint.rotate[1] = -60))
    NonUniformScale.y[1] = 3
    update()
    expectClose(matrix(2), worldsOf([{ ...root, rotateOrder: 'YZX', scale: [1, 3, 1] }, joint], mayaLocal)[1])
    expect(warnings).toEqual([])
  })

  test('pre- and post-rotation', () => {
    const { world, update, axis } = setUp(options)
    convertFbx(world, [{ rotationOrder: 'ZYX', preRotation: [90, 90, 0] }, { postRotation: [0, 0, 90] }])
    update()
    expectClose([...axis(1, 0), ...axis(1, 1), ...axis(2, 0)], [0, 0, -1, 1, 0, 0, 0, -1, 0])
  })

  test.each([
    [0, [0, 2, 0, -1, 0, 0]],
    [1, [0, 1, 0, -2, 0, 0]],
    [2, [0, 1, 0, -1, 0, 0]],
  ])('inherit type %i', (inheritType, axes) => {
    const { world, update, axis, position } = setUp(options)
    convertFbx(world, { scaling: [2, 1, 1], children: [{ translation: [1, 0, 0], rotation: [0, 0, 90], inheritType }] })
    update()
    expectClose([...position(2), ...axis(2, 0), ...axis(2, 1)], [2, 0, 0, ...axes])
  })
})

test.each([
  [{ shear: [1, 0, 0] }, 'has shear'],
  [{ jointOrient: [1, 0, 0], rotateAxis: [0, 1, 0] }, 'angles were baked'],
  [{ scalePivot: [1, 0, 0], children: [{ segmentScaleCompensate: true }] }, "will not follow its parent's scale"],
])('what will not follow later changes gets one warning: %j', (node, text) => {
  const { world, warnings } = setUp()
  convertMaya(world, [node, JSON.parse(JSON.stringify(node))])
  expect(warnings).toEqual([
    {
      code: 'baked',
      message: expect.stringMatching(`and 1 more.* ${text}`),
      entities: [expect.any(Number), expect.any(Number)],
    },
  ])
})
