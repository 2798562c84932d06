// One value anywhere in a sound source is replaced by junk.
import { getAllEntities } from 'bitecs'
import { convertScene, removeHierarchy, TransformError } from 'bitecs-transforms'
import {
  addAnimator,
  animationSystem,
  createClip,
  playClip,
  readGltfClips,
  readThreeClips,
} from 'bitecs-transforms/animation'
import { convertGltf } from 'bitecs-transforms/gltf'
import { convertFbx, convertMaya } from 'bitecs-transforms/maya'
import { addGltfSkins } from 'bitecs-transforms/skinning'
import fc from 'fast-check'
import { IDENTITY } from '../../conformance/matrices.js'
import { createAnimatedGltf } from '../support/animated-gltf.js'
import { ENGINES } from '../support/engines.js'
import { createSkinnedGltf } from '../support/skinned-gltf.js'
import { propertyRuns } from '../support/seeds.js'
import { setUp } from '../support/world.js'

const vectors = (...names) => Object.fromEntries(names.map((name) => [name, [1, 2, 3]]))
const nested = (fields) => () => ({
  ...fields(),
  name: 'a',
  children: [{ ...fields(), children: [{ ...fields() }] }, {}],
})
const ENGINE_FIELDS =
  /^_?(name|parent|parentNode|children|position|quaternion|rotation|rotationQuaternion|scale|scaling|scalingDeterminant|pivot|local(Position|Rotation|Scale)|scaleCompensation|[xyzw]|\d+)$/

const SOURCES = [
  {
    name: 'scene',
    convert: convertScene,
    create: nested(() => ({
      ...vectors('position', 'scale'),
      rotation: [0, 0, 0, 1],
      static: false,
      parent: { matrix: [...IDENTITY] },
    })),
  },
  {
    name: 'Maya',
    convert: convertMaya,
    create: nested(() => ({
      ...vectors('translate', 'rotate', 'scale', 'shear', 'rotateAxis', 'rotatePivot', 'scalePivot', 'jointOrient'),
      rotateOrder: 2,
      segmentScaleCompensate: true,
    })),
  },
  {
    name: 'FBX',
    convert: convertFbx,
    create: nested(() => ({
      ...vectors('translation', 'rotation', 'scaling', 'preRotation', 'postRotation', 'scalingPivot'),
      rotationOrder: 'ZXY',
      inheritType: 0,
    })),
  },
  {
    name: 'glTF',
    convert: convertGltf,
    create: () => ({
      scene: 0,
      scenes: [{ nodes: [0, 2] }],
      nodes: [
        { name: 'a', ...vectors('translation', 'scale'), children: [1] },
        { rotation: [0, 0, 0, 1] },
        { matrix: [...IDENTITY] },
      ],
    }),
  },
  {
    name: 'glTF with no scenes',
    convert: convertGltf,
    create: () => ({ nodes: [{ children: [1, 2] }, { name: 'b' }, {}] }),
  },
  ...ENGINES.map((engine) => ({
    name: engine.name,
    convert: engine.convert,
    fields: ENGINE_FIELDS,
    create: () => engine.create(engine.create(engine.create())).parent,
  })),
]

/** Every place that holds a value, as an owner and a key. */
function placesIn(holder, fields) {
  const owners = new Set([holder])
  const places = []
  for (const owner of owners) {
    for (const key of Object.keys(owner).filter((each) => owner === holder || !fields || fields.test(each))) {
      places.push([owner, key])
      if (typeof owner[key] === 'object' && owner[key]) owners.add(owner[key])
    }
  }
  return places
}

const junk = fc.oneof(
  fc.constantFrom(
    null,
    undefined,
    NaN,
    Infinity,
    1e39,
    -1,
    0,
    1,
    2,
    0.5,
    2 ** 32,
    '',
    '1',
    'length',
    true,
    1n,
    Symbol('junk'),
    Math.abs,
  ),
  fc
    .constantFrom(
      () => new Array(3),
      () => ({ length: 3 }),
      () => Object.create(null),
      () => new Array(2 ** 32 - 1),
    )
    .map((make) => make()),
  fc.anything({ maxDepth: 2, withTypedArray: true, withNullPrototype: true }),
)
// A number stands for another part of the same source, which makes cycles and shared nodes.
const damage = fc.tuple(fc.nat(), fc.oneof({ weight: 4, arbitrary: junk.map((value) => [value]) }, fc.nat()))

function spoil(source, fields, [place, replacement]) {
  const holder = { source }
  const places = placesIn(holder, fields)
  const [owner, key] = places[place % places.length]
  const [otherOwner, otherKey] = Array.isArray(replacement) ? [replacement, 0] : places[replacement % places.length]
  // Babylon's own getChildren() copies this private list whole, and dies of an endless one before we see any of it.
  fc.pre(!(key === '_children' && 'getClassName' in owner && otherOwner[otherKey]?.length > 1e6))
  Reflect.defineProperty(owner, key, { value: otherOwner[otherKey] })
  return holder.source
}

function errorOf(work) {
  try {
    work()
  } catch (error) {
    if (!(error instanceof TransformError)) throw error
    return error
  }
}

test.each(SOURCES)(
  '$name: junk converts to finite matrices, or gets our own error and no entity',
  ({ convert, create, fields }) => {
    const { world, update, matrix } = setUp({ capacity: 64 })
    fc.assert(
      fc.property(damage, (harm) => {
        while (getAllEntities(world).length > 0) removeHierarchy(world, getAllEntities(world)[0])
        const source = spoil(create(), fields, harm)
        if (errorOf(() => convert(world, source))) return void expect(getAllEntities(world)).toEqual([])
        update()
        expect(
          getAllEntities(world)
            .flatMap((eid) => matrix(eid))
            .filter(Number.isNaN),
        ).toEqual([])
      }),
      propertyRuns(400),
    )
  },
)

test('glTF skins: junk gets our own error, or a skin', () => {
  const { world } = setUp({ capacity: 64 })
  fc.assert(
    fc.property(damage, (harm) => {
      while (getAllEntities(world).length > 0) removeHierarchy(world, getAllEntities(world)[0])
      const { json } = createSkinnedGltf()
      const entities = convertGltf(world, json)
      const spoilt = spoil(json, undefined, harm)
      expect(errorOf(() => addGltfSkins(world, spoilt, entities))?.code ?? 'bad-').toMatch(/^bad-/)
    }),
    propertyRuns(400),
  )
})

const slide = () => ({ target: 'door', component: 'Translation', times: [0, 1], values: [0, 0, 0, 1, 2, 3] })

test.each([
  ['glTF', createAnimatedGltf, readGltfClips],
  ['hand-made', () => ({ name: 'open', tracks: [slide()] }), (definition) => [createClip(definition)]],
  ['three.js', () => [{ name: 'open', duration: 1, tracks: [{ ...slide(), name: 'door.position' }] }], readThreeClips],
])('%s clips: junk gets our own error, or plays with finite matrices', (_, create, read) => {
  const { world, spawn, update, matrix } = setUp({ capacity: 64 })
  const door = spawn()
  fc.assert(
    fc.property(damage, (harm) => {
      addAnimator(world, door, new Map([['door', door]]))
      const spoilt = spoil(create(), undefined, harm)
      const error = errorOf(() => read(spoilt).forEach((clip) => playClip(world, door, clip)))
      expect(error?.code ?? 'bad-').toMatch(/^bad-/)
      animationSystem(world, 0.4)
      update()
      expect(matrix(door).filter(Number.isNaN)).toEqual([])
    }),
    propertyRuns(600),
  )
})
