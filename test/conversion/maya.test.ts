import { convertFbx, convertMaya } from 'bitecs-transforms/maya'
import { IDENTITY, product, scaling } from '../../conformance/matrices.js'
import { ORDERS } from '../../conformance/reference.js'
import { about, fbxWorlds, move, radians, turn } from '../support/fbx-reference.js'
import { seededRandom } from '../support/seeds.js'
import { BACKENDS, expectClose, setUp } from '../support/world.js'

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
  const random = seededRandom(5)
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

  test('random FBX nodes of every mix of inherit types and pivots', () => {
    const fields = {
      ...FBX,
      scaling: () => (random.chance(0.3) ? [2, 2, 2] : random.scale()),
      inheritType: () => random.pick([0, 2]),
    }
    expectWorlds(convertFbx, () => randomChain(random, fields), fbxWorlds)
  })

  test('random FBX nodes of inherit type 0, with scales of 0', () => {
    expectWorlds(
      convertFbx,
      () => randomChain(random, FBX).map((node) => Object.assign(node, { inheritType: 0 })),
      fbxWorlds,
    )
  })

  const QUARTER = [0, 0, 90]
  const JOINT = { type: 'joint', scale: [2, 1, 1], jointOrient: QUARTER, segmentScaleCompensate: true }
  const under10 = (child) => ({ translate: [10, 0, 0], children: [{ translate: [1, 0, 0], ...child }] })
  test.each([
    [
      'a joint does not compensate for a transform',
      convertMaya,
      { type: 'transform', scale: [0.5, 0.5, 0.5], children: [JOINT] },
      0,
      [0, 1, 0],
    ],
    ['a joint has no pivots', convertMaya, { ...JOINT, rotatePivot: [1, 0, 0] }, 3, [0, 0, 0]],
    ['inheritsTransform may be off', convertMaya, under10({ inheritsTransform: false }), 3, [1, 0, 0]],
    ['offsetParentMatrix moves', convertMaya, under10({ offsetParentMatrix: move([5, 0, 0]) }), 3, [16, 0, 0]],
    ['offsetParentMatrix rotates', convertMaya, under10({ offsetParentMatrix: turn(QUARTER) }), 3, [10, 1, 0]],
    [
      'type 2 does not compensate a pivot',
      convertFbx,
      { scaling: [2, 2, 2], children: [{ inheritType: 2, rotationPivot: [1, 0, 0], rotation: [0, 0, 180] }] },
      3,
      [4, 0, 0],
    ],
    [
      'type 2 keeps what type 0 inherits',
      convertFbx,
      { scaling: [2, 1, 1], children: [{ inheritType: 0, children: [{ inheritType: 2, rotation: QUARTER }] }] },
      0,
      [0, 2, 0],
    ],
    ['rotationActive may be off', convertFbx, { preRotation: QUARTER, rotationActive: false }, 0, [1, 0, 0]],
  ])('%s', (_, convert, root, column, wanted) => {
    const { world, update, axis } = setUp(options)
    const { size } = convert(world, root)
    update()
    expectClose(axis(size, column), wanted)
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

test.each([
  [convertMaya, { translateX: 3, visibility: true }, '"translateX"'],
  [convertMaya, { minTransLimitEnable: [true, false, false] }, '"minTransLimitEnable"'],
  [convertFbx, { rotationMin: [1, 0, 0], geometricScaling: [2, 2, 2] }, '"rotationMin",'],
])('an attribute that moves a node and is left out gets a warning: %#', (convert, node, text) => {
  const { world, warnings } = setUp()
  convert(world, node)
  expect(warnings).toEqual([{ code: 'unsupported', message: expect.stringContaining(text), entities: [1] }])
})
