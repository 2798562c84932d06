import * as ours from 'bitecs-transforms/babylon'
import { forSeeds } from '../../support/seeds.js'
import { playTwins } from '../../support/twins.js'

const MODULES = [
  'Engines/nullEngine',
  'scene',
  'Maths/math.vector',
  'Meshes/transformNode',
  'Meshes/Builders/boxBuilder',
  'Meshes/instancedMesh',
  'Materials/standardMaterial',
  'Lights/pointLight',
  'Bones/bone',
  'Bones/skeleton',
  'Culling/ray',
  'Misc/logger',
]

function createKit(name) {
  const B = Object.assign({}, ...MODULES.map((path) => jest.requireActual(`${name}/${path}.js`)))
  B.Logger.LogLevels = B.Logger.NoneLogLevel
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
