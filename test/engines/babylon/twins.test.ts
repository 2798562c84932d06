import { removeEntity } from 'bitecs'
import { validateTransforms } from 'bitecs-transforms'
import * as ours from 'bitecs-transforms/babylon'
import { forSeeds } from '../../support/seeds.js'
import { playTwins } from '../../support/twins.js'
import { expectClose, setUp } from '../../support/world.js'

const MODULES = [
  'Engines/nullEngine',
  'scene',
  'Maths/math.vector',
  'Meshes/transformNode',
  'Meshes/Builders/boxBuilder',
  'Meshes/instancedMesh',
  'Materials/standardMaterial',
  'Lights/pointLight',
  'Animations/animationGroup',
  'Bones/bone',
  'Bones/skeleton',
  'Culling/ray',
  'Misc/logger',
]

function load(name) {
  const B = Object.assign({}, ...MODULES.map((path) => jest.requireActual(`${name}/${path}.js`)))
  B.Logger.LogLevels = B.Logger.NoneLogLevel
  return B
}

function createKit(name) {
  const B = load(name)
  const ray = new B.Ray(new B.Vector3(0.1, 0.2, 30), new B.Vector3(0, 0, -1))
  return {
    convert: ours.convertBabylon,
    link: ours.linkBabylon,
    unlink: ours.unlinkBabylon,
    push: ours.pushToBabylonSystem,
    pull: ours.pullFromBabylonSystem,
    createStage() {
      const scene = new B.Scene(new B.NullEngine())
      const box = B.CreateBox('', { size: 2 }, scene)
      const extras = new Map()
      const makers = [
        () => new B.TransformNode('', scene),
        () => B.CreateBox('', { size: 2 }, scene),
        () => box.createInstance(''),
      ]
      return {
        root: new B.TransformNode('', scene),
        create(random, parent) {
          random.vector()
          const node = Object.assign(random.pick(makers)(), { parent })
          if (random.chance(0.6)) node.rotationQuaternion = B.Quaternion.Identity()
          if (random.chance(0.2)) node.setPivotPoint(new B.Vector3(...random.vector()))
          // As the glTF loader ties bones to nodes.
          const skeleton = new B.Skeleton('', '', scene)
          new B.Bone('', skeleton, null, B.Matrix.Identity()).linkTransformNode(node)
          const light = Object.assign(new B.PointLight('', new B.Vector3(0, 1, 0), scene), { parent: node })
          extras.set(node, { skeleton, light })
          return node
        },
        pose(node, { position, rotation, scale }) {
          node.position.set(...position)
          node.scaling.set(...scale)
          if (node.rotationQuaternion) node.rotationQuaternion.set(...rotation)
          else node.rotation = new B.Quaternion(...rotation).toEulerAngles()
        },
        attach: (node, parent) => (node.parent = parent),
        clone: (node) => node.clone('', node.parent, true),
        frame() {
          scene.incrementRenderId()
          for (const node of [...scene.transformNodes, ...scene.meshes]) node.computeWorldMatrix()
        },
        observe(node) {
          const { skeleton, light } = extras.get(node) ?? {}
          skeleton?.prepare(true)
          light?.computeTransformedInformation()
          const hit = node.getBoundingInfo && scene.pickWithRay(ray, (mesh) => mesh === node)
          return {
            matrix: [...node.getWorldMatrix().m],
            position: node.absolutePosition.asArray(),
            scale: node.absoluteScaling.asArray(),
            winding: [Math.sign(node._getWorldMatrixDeterminant())],
            needsNormalMatrix: [Number(node.nonUniformScaling)],
            bounds: node.getBoundingInfo?.().boundingBox.maximumWorld.asArray() ?? [],
            hit: [hit?.distance ?? 0],
            skin: [...(skeleton?.getTransformMatrices(null).slice(0, 16) ?? [])],
            light: light?.getAbsolutePosition().asArray() ?? [],
          }
        },
        dispose: () => scene.getEngine().dispose(),
      }
    },
  }
}

test.each(['@babylonjs/core', 'babylon-8'])('linked nodes behave like twins in %s', (name) => {
  const kit = createKit(name)
  forSeeds(6, (random) => playTwins(kit, random))
})

describe.each(['@babylonjs/core', 'babylon-8'])('in %s', (name) => {
  const B = load(name)
  const scene = new B.Scene(new B.NullEngine())
  const step = () => new B.Vector3(0, 1, 2)

  function createTwins(options, prepare = () => {}) {
    const { world, update, Translation } = setUp()
    const nodes = [0, 1].map(() => new B.TransformNode('', scene))
    for (const node of nodes) {
      node.parent = new B.TransformNode('', scene)
      node.rotation.set(0.3, 0.5, 0.7)
      node.scaling.set(1, 2, 3)
      prepare(node)
    }
    const [twin, linked] = nodes
    const eid = ours.convertBabylon(world, linked).get(linked)
    ours.linkBabylon(world, eid, linked, options)
    function frame() {
      ours.pushToBabylonSystem(update(ours.pullFromBabylonSystem(world)))
      scene.incrementRenderId()
      twin.computeWorldMatrix(true)
    }
    function move(x) {
      twin.position.x = Translation.x[eid] = x
      frame()
    }
    const expectSame = (read = (node) => node.getWorldMatrix().m) => expectClose(read(linked), read(twin), 1e-4)
    return { world, eid, nodes, linked, frame, move, expectSame }
  }

  describe.each([
    ['no pivot', () => {}],
    ['a pivot', (node) => node.setPivotPoint(new B.Vector3(1, 2, 3))],
    ['a pre-transform', (node) => node.setPreTransformMatrix(B.Matrix.Translation(1, 2, 3))],
  ])('with %s', (_, prepare) => {
    test.each([
      ['locallyTranslate', (node) => node.locallyTranslate(step())],
      ['translate', (node) => node.translate(step(), 2)],
      ['setPositionWithLocalVector', (node) => node.setPositionWithLocalVector(step())],
      ['resetLocalMatrix', (node) => node.resetLocalMatrix()],
      ["the parent's resetLocalMatrix", (node) => node.parent.resetLocalMatrix()],
    ])("%s carries on from where a two-way node's entity is", (_, edit) => {
      const { nodes, frame, move, expectSame } = createTwins({ direction: 'both' }, prepare)
      move(5)
      for (const node of nodes) edit(node)
      frame()
      expectSame()
      move(6)
      expectSame()
    })

    test.each([
      ['getPositionExpressedInLocalSpace', (node) => node.getPositionExpressedInLocalSpace().asArray()],
      ['serialize', (node) => node.serialize().position],
      ['clone', (node) => node.clone('').position.asArray()],
    ])('%s goes by where a node was pushed', (_, read) => {
      const { move, expectSame } = createTwins({}, prepare)
      move(5)
      expectSame(read)
    })
  })

  test("a write to a pushed bone's node leaves the skin alone, and is reported", () => {
    const { world, nodes, linked, move, expectSame } = createTwins()
    const skeletons = new Map(nodes.map((node) => [node, new B.Skeleton('', '', scene)]))
    for (const [node, skeleton] of skeletons)
      new B.Bone('', skeleton, null, B.Matrix.Identity()).linkTransformNode(node)
    const skinOf = (node) => (skeletons.get(node).prepare(true), skeletons.get(node).getTransformMatrices(null))
    move(5)
    const { position } = linked
    for (const write of [() => (linked.position.y = 9), () => (position.z = 9), () => (linked.scaling = step())]) {
      write()
      expectSame(skinOf)
    }
    expect(validateTransforms(world)).toMatchObject([{ code: 'ignored-local-write' }])
  })

  test('a node that is frozen at a matrix while pushed goes on following, and is frozen there once unlinked', () => {
    const { world, eid, nodes, linked, move, expectSame } = createTwins()
    linked.freezeWorldMatrix(B.Matrix.Translation(7, 8, 9))
    move(5)
    expectSame()
    ours.unlinkBabylon(world, eid)
    nodes[0].freezeWorldMatrix(B.Matrix.Translation(7, 8, 9))
    expectSame()
  })

  test('a node that is unfrozen while pushed is placed by Babylon once unlinked', () => {
    const { world, eid, nodes, frame, expectSame } = createTwins({}, (node) => {
      node.computeWorldMatrix(true)
      node.freezeWorldMatrix(B.Matrix.Translation(7, 8, 9))
    })
    frame()
    for (const node of nodes) node.unfreezeWorldMatrix()
    ours.unlinkBabylon(world, eid)
    expectSame()
  })

  test('removeWithEntity leaves skeletons and animation groups, as dispose does', () => {
    const left = ['dispose', 'link'].map((way) => {
      const { world, spawn } = setUp()
      const stage = new B.Scene(scene.getEngine())
      const mesh = Object.assign(B.CreateBox('', {}, stage), { skeleton: new B.Skeleton('', '', stage) })
      new B.AnimationGroup('', stage)
      const eid = spawn()
      if (way === 'dispose') mesh.dispose()
      else ours.linkBabylon(world, eid, mesh, { removeWithEntity: true })
      removeEntity(world, eid)
      ours.pushToBabylonSystem(world)
      return [stage.meshes.length, stage.skeletons.length, stage.animationGroups.length]
    })
    expect(left).toEqual([left[0], [0, 1, 1]])
  })
})
